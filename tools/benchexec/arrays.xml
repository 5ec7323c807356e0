<?xml version="1.0"?>
<!DOCTYPE benchmark PUBLIC "+//IDN sosy-lab.org//DTD BenchExec benchmark 3.0//EN" "https://www.sosy-lab.org/benchexec/benchmark-3.0.dtd">
<!-- SV-COMP's array tasks, from a checkout or a link named sv-benchmarks in this folder. -->
<benchmark tool="toolinfo.verify" timelimit="10 s" memlimit="2 GB" cpuCores="1">
  <option name="--jobs">1</option>

  <rundefinition name="auto"/>
  <rundefinition name="quic3">
    <option name="--engine">quic3</option>
  </rundefinition>

  <tasks name="arrays">
    <include>sv-benchmarks/c/array-*/*.yml</include>
    <propertyfile>sv-benchmarks/c/properties/unreach-call.prp</propertyfile>
  </tasks>

  <columns>
    <column title="reason">reason</column>
  </columns>
</benchmark>
