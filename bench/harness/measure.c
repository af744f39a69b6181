/* measure REPORT COMMAND...
 *
 * Runs COMMAND, exits as it did, and writes "SECONDS BYTES" to REPORT: its wall time, and the peak
 * resident memory of the largest single process among it and the descendants that were waited for.
 * Node cannot ask the kernel for a child's peak, and polling would miss short tasks.
 */
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#define RSS_UNIT 1L
#else
#define RSS_UNIT 1024L
#endif

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static int fail(const char *what) {
  perror(what);
  return 127;
}

int main(int argc, char **argv) {
  if (argc < 3) {
    fputs("usage: measure REPORT COMMAND...\n", stderr);
    return 2;
  }
  double start = now();
  pid_t child = fork();
  if (child < 0) return fail("fork");
  if (child == 0) {
    execvp(argv[2], argv + 2);
    _exit(fail(argv[2]));
  }
  /* The whole group is signalled at once: stay until the command has cleaned up. */
  signal(SIGTERM, SIG_IGN);

  int status;
  struct rusage usage;
  if (wait4(child, &status, 0, &usage) < 0) return fail("wait4");
  double seconds = now() - start;

  FILE *report = fopen(argv[1], "w");
  if (!report) return fail(argv[1]);
  fprintf(report, "%.4f %ld\n", seconds, usage.ru_maxrss * RSS_UNIT);
  if (fclose(report)) return fail(argv[1]);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
