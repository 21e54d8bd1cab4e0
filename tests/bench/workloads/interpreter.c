/* A stack machine that runs a loop over its own memory. */
#include "workload.h"

enum { CELLS = 1 << 16, DEPTH = 16, LENGTH = 4096 };

typedef enum { PUSH, ADD, MULTIPLY, LOAD, STORE, SKIP_IF_ODD } Operation;

static struct machine {
    uint32_t next, depth;
    uint32_t stack[DEPTH];
    uint32_t cells[CELLS];
} machine;

static struct instruction {
    Operation operation;
    uint32_t operand;
} code[LENGTH + 1];

static void push(uint32_t value)
{
    machine.stack[machine.depth++ % DEPTH] = value;
}

static uint32_t pop(void)
{
    return machine.stack[--machine.depth % DEPTH];
}

static void run(void)
{
    for (machine.next = 0; machine.next < LENGTH; machine.next++) {
        const struct instruction *instruction = &code[machine.next];
        switch (instruction->operation) {
        case PUSH:
            push(instruction->operand);
            break;
        case ADD:
            push(pop() + instruction->operand);
            break;
        case MULTIPLY:
            push(pop() * instruction->operand);
            break;
        case LOAD:
            push(machine.cells[pop() % CELLS]);
            break;
        case STORE:
            machine.cells[instruction->operand % CELLS] += pop();
            break;
        case SKIP_IF_ODD:
            machine.next += pop() % 2;
            break;
        }
    }
}

int main(void)
{
    for (uint32_t i = 0; i < LENGTH; i++)
        code[i] = (struct instruction){(Operation)(scramble(i) % (SKIP_IF_ODD + 1)),
                                       (uint32_t)scramble(LENGTH + i)};
    for (int round = 0; round < 8000 * SCALE; round++)
        run();
    printf("%" PRIu32 "\n", pop());
    return 0;
}
