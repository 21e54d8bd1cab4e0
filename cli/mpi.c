/* reuseview-mpi: the ranks of an MPI job as a team at one trace. An error in MPI ends the job. */
#include "cli/dispatch.h"

#include <locale.h>
#include <mpi.h>

enum { TAG = 1 };

/* A member may not run ahead, so that the leader's memory stays bounded. */
static void send_message(Team *team, uint32_t member, const GByteArray *message)
{
    (void)team;
    MPI_Ssend(message->data, (int)message->len, MPI_BYTE, (int)member, TAG, MPI_COMM_WORLD);
}

static GByteArray *receive_message(Team *team, uint32_t member)
{
    (void)team;
    MPI_Status status;
    int length = 0;
    MPI_Probe((int)member, TAG, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_BYTE, &length);
    GByteArray *message = g_byte_array_set_size(g_byte_array_new(), (guint)length);
    MPI_Recv(message->data, length, MPI_BYTE, (int)member, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return message;
}

int main(int argc, char **argv)
{
    (void)setlocale(LC_CTYPE, "");
    int threading = 0;
    int rank = 0;
    int size = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    Team team = {(uint32_t)size, send_message, receive_message, false};
    Status status = STATUS_DONE;
    if (rank > 0)
        team_serve(&team, (uint32_t)rank);
    else
        status = dispatch_run(argv + (argc > 0), &team);
    /* Members may still be waiting to hand their parts in. */
    if (team.has_begun && size > 1 && status != STATUS_DONE)
        MPI_Abort(MPI_COMM_WORLD, (int)status);
    if (rank == 0 && !team.has_begun)
        team_dismiss(&team);
    MPI_Finalize();
    return (int)status;
}
