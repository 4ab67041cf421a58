//go:build !purego

#include "textflag.h"

#define MULTIPLY_ADD(offset, sum) \
	VMOVUPS offset(SI), Y4     \
	VMULPS  offset(DI), Y4, Y4 \
	VADDPS  Y4, sum, sum

// func dotAVX2(a, b *float32, n int) float32
TEXT ·dotAVX2(SB), NOSPLIT, $0-28
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3

loop:
	MULTIPLY_ADD(0, Y0)
	MULTIPLY_ADD(32, Y1)
	MULTIPLY_ADD(64, Y2)
	MULTIPLY_ADD(96, Y3)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $32, CX
	JG   loop

	// Fold the upper half of the lanes onto the lower, as dotPortable does.
	VADDPS       Y2, Y0, Y0
	VADDPS       Y3, Y1, Y1
	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VZEROUPPER
	MOVSS        X0, ret+24(FP)
	RET

#define BLEND(offset) \
	VMULPS  offset(SI), Y0, Y2 \
	VMULPS  offset(DI), Y1, Y3 \
	VADDPS  Y3, Y2, Y2         \
	VMOVUPS Y2, offset(DX)

// func blendAVX2(dst, a, b *float32, n int, wa, wb float32)
TEXT ·blendAVX2(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DX
	MOVQ         a+8(FP), SI
	MOVQ         b+16(FP), DI
	MOVQ         n+24(FP), CX
	VBROADCASTSS wa+32(FP), Y0
	VBROADCASTSS wb+36(FP), Y1

loop:
	BLEND(0)
	BLEND(32)
	BLEND(64)
	BLEND(96)
	ADDQ $128, SI
	ADDQ $128, DI
	ADDQ $128, DX
	SUBQ $32, CX
	JG   loop

	VZEROUPPER
	RET
