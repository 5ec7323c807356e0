#pragma once
#define M_E 2.7182818284590452354
#define M_PI 3.14159265358979323846
#define HUGE_VAL (1.0 / 0.0)
#define INFINITY (1.0f / 0.0f)
#define NAN (0.0f / 0.0f)
double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double);
double exp(double), log(double), log2(double), log10(double), sqrt(double), cbrt(double);
double fabs(double), floor(double), ceil(double), round(double), trunc(double);
double pow(double, double), fmod(double, double), atan2(double, double), hypot(double, double);
double fmin(double, double), fmax(double, double);
float sqrtf(float), fabsf(float), floorf(float), ceilf(float), roundf(float), powf(float, float);
long lround(double);
