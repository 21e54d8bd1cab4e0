/* The last resort when memory runs out inside GLib, cJSON or LLVM, none of which can go on. */
#pragma once

/* From here on, that ends the process with one error line and STATUS_ERROR, not with a crash. */
void memory_errors_catch(void);
