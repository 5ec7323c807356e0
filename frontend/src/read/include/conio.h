#pragma verify stand-in
int getchar(void);
int putchar(int);
int kbhit(void);
#define getch() getchar()
#define getche() getchar()
#define _getch() getchar()
#define _getche() getchar()
#define _kbhit() kbhit()
#define putch(c) putchar(c)
#define clrscr() ((void)0)
#define clreol() ((void)0)
#define gotoxy(x, y) ((void)(x), (void)(y))
#define textcolor(colour) ((void)0)
#define textbackground(colour) ((void)0)
#define cprintf printf
#define cscanf scanf
#define cputs puts
