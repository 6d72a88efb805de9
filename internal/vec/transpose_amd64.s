//go:build !purego

#include "textflag.h"

// HALF turns two columns of the four rows at R10 into two rows.
#define HALF(offset, first, second) \
	VMOVUPD     offset(R10), X0;                \
	VMOVUPD     offset(R10)(R9*1), X1;          \
	VINSERTF128 $1, offset(R10)(R9*2), Y0, Y0;  \
	VINSERTF128 $1, offset(R10)(R13*1), Y1, Y1; \
	VUNPCKLPD   Y1, Y0, Y2;                     \
	VUNPCKHPD   Y1, Y0, Y3;                     \
	VMOVUPD     Y2, first;                      \
	VMOVUPD     Y3, second

// func transposeAVX2(dst *float64, dstStride int, src *float64, srcStride, rows, columns int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R8
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), R9
	MOVQ rows+32(FP), DX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R12
	LEAQ (R9)(R9*2), R13

fourRows:
	MOVQ SI, R10
	MOVQ DI, R11
	MOVQ columns+40(FP), CX

fourColumns:
	HALF(0, (R11), (R11)(R8*1))
	HALF(16, (R11)(R8*2), (R11)(R12*1))
	ADDQ $32, R10
	LEAQ (R11)(R8*4), R11
	SUBQ $4, CX
	JNZ  fourColumns
	LEAQ (SI)(R9*4), SI
	ADDQ $32, DI
	SUBQ $4, DX
	JNZ  fourRows
	VZEROUPPER
	RET
