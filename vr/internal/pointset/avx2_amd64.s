//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These kernels are fillGo and passGo on eight 32-bit lanes. Operands are in Go's order: the
// destination comes last.

DATA mixFirst<>+0(SB)/4, $const_mixFirst
GLOBL mixFirst<>(SB), RODATA|NOPTR, $4
DATA mixSecond<>+0(SB)/4, $const_mixSecond
GLOBL mixSecond<>(SB), RODATA|NOPTR, $4
DATA one<>+0(SB)/8, $0x3FF0000000000000
GLOBL one<>(SB), RODATA|NOPTR, $8
DATA almostOne<>+0(SB)/8, $0x3FEFFFFFFFFFFFFF
GLOBL almostOne<>(SB), RODATA|NOPTR, $8

#define T0 Y4
#define T1 Y5
#define MIX_FIRST Y6
#define MIX_SECOND Y7

#define LOAD_MIX_CONSTANTS \
	VPBROADCASTD mixFirst<>(SB), MIX_FIRST; \
	VPBROADCASTD mixSecond<>(SB), MIX_SECOND

// XOR_SHIFTED sets x ^= y >> n.
#define XOR_SHIFTED(n, y, x) \
	VPSRLD $n, y, T0; \
	VPXOR  T0, x, x

// MIX sets x = mix(x).
#define MIX(x) \
	XOR_SHIFTED(16, x, x);    \
	VPMULLD MIX_FIRST, x, x;  \
	XOR_SHIFTED(15, x, x);    \
	VPMULLD MIX_SECOND, x, x; \
	XOR_SHIFTED(16, x, x)

#define HEAD Y0
#define WORD_OF_HEAD Y1
#define DIGITS Y2
#define FIRST_HEAD Y8
#define HEAD_MUL Y9
#define HEAD_ADD Y10
#define FILLER Y11
#define BASE Y12
#define ONE Y13
#define ALMOST_ONE Y14

// FLIP flips digit k of the head by its coin.
#define FLIP(k) \
	VPSRLD       $(const_headDigits-k), HEAD, T0; \
	VPBROADCASTD (scramble_coins+4*k)(AX), T1;    \
	VPSLLVD      T0, T1, T1;                      \
	VPSRLD       $(31-k), T1, T1;                 \
	VPSLLD       $31, T1, T1;                     \
	XOR_SHIFTED(k, T1, DIGITS)

// STORE stores vec.Uniform(base ^ fraction) for four 64-bit lanes.
#define STORE(fraction, to) \
	VPXOR   BASE, fraction, fraction;       \
	VPSRLQ  $12, fraction, fraction;        \
	VPOR    ONE, fraction, fraction;        \
	VSUBPD  ALMOST_ONE, fraction, fraction; \
	VMOVUPD fraction, to

// func fillAVX2(s *scramble, dst *float64, offsets *uint8, n int)
TEXT ·fillAVX2(SB), NOSPLIT, $0-32
	MOVQ         s+0(FP), AX
	MOVQ         dst+8(FP), DI
	MOVQ         offsets+16(FP), SI
	MOVQ         n+24(FP), CX
	LOAD_MIX_CONSTANTS
	VPBROADCASTD scramble_head(AX), FIRST_HEAD
	VPBROADCASTD scramble_headMul(AX), HEAD_MUL
	VPBROADCASTD scramble_headAdd(AX), HEAD_ADD
	VPBROADCASTD scramble_filler(AX), FILLER
	VPBROADCASTQ scramble_base(AX), BASE
	VPBROADCASTQ one<>(SB), ONE
	VPBROADCASTQ almostOne<>(SB), ALMOST_ONE

points:
	// Unpacking works within 128-bit halves, so take the points in the order 0, 1, 4, 5, 2, 3, 6, 7.
	VMOVQ     (SI), X0
	VPSHUFLW  $0xD8, X0, X0
	VPMOVZXBD X0, HEAD
	VPXOR     FIRST_HEAD, HEAD, HEAD
	VPMULLD   HEAD_MUL, HEAD, WORD_OF_HEAD
	VPADDD    HEAD_ADD, WORD_OF_HEAD, WORD_OF_HEAD
	MIX(WORD_OF_HEAD)
	VPSLLD    $const_tailDigits, HEAD, DIGITS
	FLIP(1)
	FLIP(2)
	FLIP(3)
	FLIP(4)
	XOR_SHIFTED(const_headDigits, WORD_OF_HEAD, DIGITS)
	MOVQ      scramble_count(AX), BX
	TESTQ     BX, BX
	JZ        store

terms:
	VPBROADCASTD (scramble_terms+term_word-term__size)(AX)(BX*term__size), T0
	VPBROADCASTD (scramble_terms+term_digits-term__size)(AX)(BX*term__size), T1
	VPMULLD      WORD_OF_HEAD, T0, T0
	VPSRLVD      T1, T0, T0
	VPXOR        T0, DIGITS, DIGITS
	DECQ         BX
	JNZ          terms

store:
	VPMULLD    FILLER, WORD_OF_HEAD, Y3
	VPUNPCKLDQ DIGITS, Y3, T0
	VPUNPCKHDQ DIGITS, Y3, T1
	STORE(T0, (DI))
	STORE(T1, 32(DI))
	ADDQ       $8, SI
	ADDQ       $64, DI
	SUBQ       $8, CX
	JNZ        points
	VZEROUPPER
	RET

#define CELL Y0
#define ROW Y1
#define STEP Y2
#define ROWS Y8
#define COLUMN_BITS Y9
#define DOWN Y10
#define ALONG Y11
#define MASK Y12

// SPLAT copies a 32-bit argument to every lane.
#define SPLAT(argument, to) \
	MOVL         argument, AX; \
	VMOVD        AX, X0;       \
	VPBROADCASTD X0, to

// func passAVX2(cells *uint32, n int, rows, columnBits, down, along uint32)
TEXT ·passAVX2(SB), NOSPLIT, $0-32
	MOVQ     cells+0(FP), DI
	MOVQ     n+8(FP), CX
	LOAD_MIX_CONSTANTS
	SPLAT(rows+16(FP), ROWS)
	SPLAT(columnBits+20(FP), COLUMN_BITS)
	SPLAT(down+24(FP), DOWN)
	SPLAT(along+28(FP), ALONG)
	VPCMPEQD T0, T0, T0
	VPSLLVD  COLUMN_BITS, T0, MASK
	VPXOR    T0, MASK, MASK

loop:
	VMOVDQU (DI), CELL
	VPAND   MASK, CELL, STEP
	VPADDD  DOWN, STEP, STEP
	MIX(STEP)
	VPSRLD  $16, STEP, STEP
	VPMULLD ROWS, STEP, STEP
	VPSRLD  $16, STEP, STEP
	VPSRLVD COLUMN_BITS, CELL, ROW
	VPADDD  STEP, ROW, ROW
	VPSUBD  ROWS, ROW, T0
	VPMINUD T0, ROW, ROW

	VPADDD  ALONG, ROW, STEP
	MIX(STEP)
	VPXOR   STEP, CELL, CELL
	VPAND   MASK, CELL, CELL
	VPSLLVD COLUMN_BITS, ROW, ROW
	VPOR    ROW, CELL, CELL
	VMOVDQU CELL, (DI)
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     loop
	VZEROUPPER
	RET
