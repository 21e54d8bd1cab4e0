/* The exit statuses. */
#pragma once

typedef enum {
    STATUS_DONE = 0,
    STATUS_ABOVE_LIMIT = 1,
    STATUS_ERROR = 2,
    STATUS_PARTIAL = 3
} Status;
