#ifndef SELF_CHECK_H
#define SELF_CHECK_H

#include <stdio.h>

// Runs a short program of known outcome, to find a libsimavr that this runner cannot work with. Fails if it differs.
void self_check(FILE *events);

#endif
