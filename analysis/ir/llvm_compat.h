/* The differences between LLVM 14 and later releases.
 *
 * Pointers are typed in 14 and opaque later. The code here works with both: it never asks for a
 * pointer's element type, and it looks through the casts that typed pointers need. */
#pragma once

#include <llvm-c/Core.h>
#include <llvm/Config/llvm-config.h>

/* From 22 on, clang places a macro's argument at the argument unless it is told otherwise. */
#if LLVM_VERSION_MAJOR >= 22
#define LLVM_MACRO_POSITION_OPTION "-debug-info-macro-expansion-loc",
#define LLVM_MACRO_POSITION_FLAGS "-Xclang", LLVM_MACRO_POSITION_OPTION
#else
#define LLVM_MACRO_POSITION_OPTION
#define LLVM_MACRO_POSITION_FLAGS
#endif

/* From 22 on, a switch's case values are not operands. The first case is number 1. */
#if LLVM_VERSION_MAJOR >= 22
#define LLVM_SWITCH_CASE(instruction, number) LLVMGetSwitchCaseValue(instruction, number)
#else
#define LLVM_SWITCH_CASE(instruction, number) LLVMGetOperand(instruction, 2 * (number))
#endif

#if LLVM_VERSION_MAJOR >= 15
#define LLVM_ARRAY_ELEMENT LLVMGetAggregateElement
#else
#define LLVM_ARRAY_ELEMENT LLVMGetElementAsConstant
#endif

/* From 16 on, SROA has variants. */
#if LLVM_VERSION_MAJOR >= 16
#define LLVM_SROA_PASS "sroa<preserve-cfg>"
#else
#define LLVM_SROA_PASS "sroa"
#endif
