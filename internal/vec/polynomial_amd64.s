//go:build !purego

#include "textflag.h"

// Four polynomials, at R8 to R11, are evaluated side by side.

#define T Y0
#define T2 Y1
#define T4 Y2

// PAIR loads coefficient i of each polynomial into even, and the next into Y5.
#define PAIR(i, even) \
	VMOVUPD     (8*i)(R8), X3;          \
	VMOVUPD     (8*i)(R9), X4;          \
	VINSERTF128 $1, (8*i)(R10), Y3, Y3; \
	VINSERTF128 $1, (8*i)(R11), Y4, Y4; \
	VUNPCKLPD   Y4, Y3, even;           \
	VUNPCKHPD   Y4, Y3, Y5

// LINE sets to = c[i] + c[i+1]*t.
#define LINE(i, to) \
	PAIR(i, to);      \
	VMULPD T, Y5, Y5; \
	VADDPD Y5, to, to

// CUBIC takes the coefficients from i on, where j is i + 2.
#define CUBIC(i, j, to) \
	LINE(i, to);       \
	LINE(j, Y6);       \
	VMULPD T2, Y6, Y6; \
	VADDPD Y6, to, to

// func polynomialsAVX2(t *float64, c **Coefficients, n int)
TEXT ·polynomialsAVX2(SB), NOSPLIT, $0-24
	MOVQ t+0(FP), DI
	MOVQ c+8(FP), SI
	MOVQ n+16(FP), CX

loop:
	MOVQ    0(SI), R8
	MOVQ    8(SI), R9
	MOVQ    16(SI), R10
	MOVQ    24(SI), R11
	VMOVUPD (DI), T
	VMULPD  T, T, T2
	VMULPD  T2, T2, T4
	CUBIC(9, 11, Y7)
	VMULPD  T4, Y7, Y7
	CUBIC(5, 7, Y8)
	VADDPD  Y7, Y8, Y7
	VMULPD  T4, Y7, Y7
	CUBIC(1, 3, Y8)
	VADDPD  Y7, Y8, Y7
	VMULPD  T, Y7, Y7
	PAIR(0, Y8)
	VADDPD  Y7, Y8, Y7
	VMOVUPD Y7, (DI)
	ADDQ    $32, DI
	ADDQ    $32, SI
	SUBQ    $4, CX
	JNZ     loop
	VZEROUPPER
	RET
