/* Calls a UMAT so that XIT, STOP or exit inside it ends that call, and not the program. */
#include <setjmp.h>
#include <stddef.h>
#include <stdlib.h>

enum { RETURNED, CALLED_XIT, STOPPED, REPORTED_ERROR };

#define NINE(p) void *p##1, void *p##2, void *p##3, void *p##4, void *p##5, void *p##6, void *p##7, void *p##8, void *p##9
#define PASS(p) p##1, p##2, p##3, p##4, p##5, p##6, p##7, p##8, p##9
#define ARGUMENTS NINE(a), NINE(b), NINE(c), NINE(d), void *kinc, size_t name_length

static _Thread_local jmp_buf *way_out;
static _Thread_local int ending;

int geoasia_guarded_call(ARGUMENTS, void (*umat)(ARGUMENTS))
{
    jmp_buf here;
    way_out = &here;
    ending = RETURNED;
    if (setjmp(here) == 0)
        umat(PASS(a), PASS(b), PASS(c), PASS(d), kinc, name_length);
    way_out = NULL;
    return ending;
}

static _Noreturn void leave(int why)
{
    if (way_out == NULL)
        _Exit(EXIT_FAILURE);
    ending = why;
    longjmp(*way_out, 1);
}

void xit_(void) { leave(CALLED_XIT); }

/* Abaqus's levels: 1 is a message, -1 a warning, -2 and -3 are errors. */
void stdb_abqerr_(const int *level)
{
    if (*level <= -2)
        leave(REPORTED_ERROR);
}

#ifdef AHEAD_OF_THE_RUNTIME /* where the routine finds this file's names before those of its own libraries */
void xit(void) { leave(CALLED_XIT); }
void exit(int status) { (void)status; leave(STOPPED); }
void _gfortran_stop_string(void) { leave(STOPPED); }
void _gfortran_stop_numeric(void) { leave(STOPPED); }
void _gfortran_error_stop_string(void) { leave(STOPPED); }
void _gfortran_error_stop_numeric(void) { leave(STOPPED); }
void _gfortran_exit_i4(void) { leave(STOPPED); }
void for_stop_core(void) { leave(STOPPED); }
#endif
