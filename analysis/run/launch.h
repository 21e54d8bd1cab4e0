/* Starts a program, and drains it until it and all its recording children have ended. */
#pragma once

#include "common/monitor.h"
#include "run/drain.h"

typedef struct {
    const char *executable;
    const GPtrArray *arguments;
    const char *private_input; /* if set, it is the standard input, and all output is dropped */
    bool output_to_stderr;
    bool could_be_faster; /* with --sample or --static */
} Launch;

typedef struct {
    int status;       /* from waitpid */
    bool was_stopped; /* at the monitor's wish */
    int32_t pid;
} Ending;

/* The program keeps reuseview's standard input, working directory and environment. */
bool launch_and_drain(const Launch *launch, Drain *drain, const Engine *engine, Monitor *monitor,
                      Ending *ending, GError **error);
