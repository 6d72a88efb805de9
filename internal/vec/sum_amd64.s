//go:build !purego

#include "textflag.h"

// ADD_UP leaves in X0 the total of CX terms, in the order that Sum documents. ADD4(offset, acc)
// adds to acc the four terms at offset bytes past AX, and ADD1 adds the term at AX to X0.
#define ADD_UP(ADD4, ADD1) \
	XORL         AX, AX;     \
	VXORPD       X0, X0, X0; \
	CMPQ         CX, $16;    \
	JB           fours;      \
	VXORPD       X1, X1, X1; \
	VXORPD       X2, X2, X2; \
	VXORPD       X3, X3, X3; \
sixteen:                     \
	ADD4(0, Y0);             \
	ADD4(32, Y1);            \
	ADD4(64, Y2);            \
	ADD4(96, Y3);            \
	ADDQ         $128, AX;   \
	SUBQ         $16, CX;    \
	CMPQ         CX, $16;    \
	JAE          sixteen;    \
	VADDPD       Y1, Y0, Y0; \
	VADDPD       Y3, Y2, Y2; \
	VADDPD       Y2, Y0, Y0; \
fours:                       \
	CMPQ         CX, $4;     \
	JB           fold;       \
	ADD4(0, Y0);             \
	ADDQ         $32, AX;    \
	SUBQ         $4, CX;     \
	JMP          fours;      \
fold:                        \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VUNPCKHPD    X0, X0, X1; \
	VADDSD       X1, X0, X0; \
	TESTQ        CX, CX;     \
	JZ           done;       \
one:                         \
	ADD1;                    \
	ADDQ         $8, AX;     \
	DECQ         CX;         \
	JNZ          one;        \
done:                        \
	VZEROUPPER

#define SUM4(offset, acc) VADDPD offset(SI)(AX*1), acc, acc
#define SUM1 VADDSD (SI)(AX*1), X0, X0

#define DOT4(offset, acc) \
	VMOVUPD offset(SI)(AX*1), Y4;     \
	VMULPD  offset(DI)(AX*1), Y4, Y4; \
	VADDPD  Y4, acc, acc

#define DOT1 \
	VMOVSD (SI)(AX*1), X4;     \
	VMULSD (DI)(AX*1), X4, X4; \
	VADDSD X4, X0, X0

// func sum(a []float64) float64
TEXT ·sum(SB), NOSPLIT, $0-32
	CMPB   ·useAVX2(SB), $0
	JEQ    portable
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	ADD_UP(SUM4, SUM1)
	VMOVSD X0, ret+24(FP)
	RET

portable:
	JMP ·sumGo(SB)

// func dot(a, b []float64) float64
TEXT ·dot(SB), NOSPLIT, $0-56
	CMPB   ·useAVX2(SB), $0
	JEQ    portable
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DI
	ADD_UP(DOT4, DOT1)
	VMOVSD X0, ret+48(FP)
	RET

portable:
	JMP ·dotGo(SB)

// THREE4 adds four products to one accumulator of each of three dots, which share the load of a.
#define THREE4(offset, first, second, third) \
	VMOVUPD offset(SI), Y12;            \
	VMULPD  offset(DI), Y12, Y13;       \
	VMULPD  offset(DI)(BX*8), Y12, Y14; \
	VMULPD  offset(DI)(DX*8), Y12, Y12; \
	VADDPD  Y13, first, first;          \
	VADDPD  Y14, second, second;        \
	VADDPD  Y12, third, third

#define CLEAR(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

// FINISH folds four accumulators as ADD_UP does, and adds the total at offset bytes past AX.
#define FINISH(offset, a, b, c, d) \
	VADDPD       b, a, a;              \
	VADDPD       d, c, c;              \
	VADDPD       c, a, Y12;            \
	VEXTRACTF128 $1, Y12, X13;         \
	VADDPD       X13, X12, X12;        \
	VUNPCKHPD    X12, X12, X13;        \
	VADDSD       X13, X12, X12;        \
	VADDSD       offset(AX), X12, X12; \
	VMOVSD       X12, offset(AX)

// func addThreeDotsAVX2(dst, a, b *float64, n int)
TEXT ·addThreeDotsAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), AX
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DI
	MOVQ n+24(FP), CX
	MOVQ CX, BX
	LEAQ (CX)(CX*1), DX
	CLEAR(Y0, Y1, Y2, Y3)
	CLEAR(Y4, Y5, Y6, Y7)
	CLEAR(Y8, Y9, Y10, Y11)

sixteen:
	THREE4(0, Y0, Y4, Y8)
	THREE4(32, Y1, Y5, Y9)
	THREE4(64, Y2, Y6, Y10)
	THREE4(96, Y3, Y7, Y11)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JNZ  sixteen
	FINISH(0, Y0, Y1, Y2, Y3)
	FINISH(8, Y4, Y5, Y6, Y7)
	FINISH(16, Y8, Y9, Y10, Y11)
	VZEROUPPER
	RET
