package dev.dbtdiff.core.internal.jdbc;

/** Threads that never keep the process alive, since a driver may never give them back. */
public final class DaemonThreads {
    private DaemonThreads() {}

    public static void start(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        thread.start();
    }
}
