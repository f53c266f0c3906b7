package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.InputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A private temporary folder, and the programs that write to it. Closing it or Ctrl-C ends them and removes it. */
final class TempWorkspace implements AutoCloseable {
    private static final int GRACE_SECONDS = 3;

    private final Path folder;
    private final Set<Process> running = new HashSet<>();
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread hook = new Thread(this::onExit, "remove-scratch");
    private boolean stopped;

    TempWorkspace() {
        try {
            folder = Files.createTempDirectory("dbt-diff-").toRealPath();
        } catch (IOException e) {
            throw new InputException("The temporary folder cannot be written: " + e.getMessage() + ".", e);
        }
        Runtime.getRuntime().addShutdownHook(hook);
    }

    Path newFolder(String prefix) throws IOException {
        return Files.createTempDirectory(folder, prefix);
    }

    /** Gives each line of its output to the reader, and returns whether it succeeded. */
    boolean run(ProcessBuilder command, Consumer<String> reader) throws IOException {
        Process process;
        synchronized (this) {
            requireRunning();
            process = command.redirectErrorStream(true).start();
            running.add(process);
        }
        process.getOutputStream().close();
        try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
            for (String line = output.readLine(); line != null; line = output.readLine()) {
                reader.accept(line);
            }
            return process.waitFor() == 0;
        } catch (InterruptedException e) {
            stop();
            Thread.currentThread().interrupt();
            return false;
        } finally {
            requireRunning();
        }
    }

    private synchronized void requireRunning() {
        if (stopped) {
            throw new InputException("The command was stopped.");
        }
    }

    /** Ends the programs, and starts no more. */
    synchronized void stop() {
        stopped = true;
        List<ProcessHandle> all = running.stream()
                .filter(Process::isAlive)
                .flatMap(process -> Stream.concat(Stream.of(process.toHandle()), process.descendants()))
                .toList();
        all.forEach(ProcessHandle::destroy);
        for (Process process : running) {
            process.onExit()
                    .completeOnTimeout(process, GRACE_SECONDS, TimeUnit.SECONDS)
                    .join();
        }
        all.forEach(ProcessHandle::destroyForcibly);
        running.clear();
    }

    /** Runs at Ctrl-C. Another thread may still be copying files here, so it gets time to notice and close. */
    private void onExit() {
        stop();
        try {
            closed.await(GRACE_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        Folders.delete(folder);
    }

    @Override
    public void close() {
        stop();
        Folders.delete(folder);
        closed.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException exiting) {
            // The JVM is shutting down, and the hook is running already.
        }
    }
}
