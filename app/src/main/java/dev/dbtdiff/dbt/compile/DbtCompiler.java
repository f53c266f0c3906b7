package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.dbt.jinja.Jinja;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gets manifests from the user's dbt, in two steps: parse, and then compile only the nodes that the caller picks. All
 * that dbt writes goes to a temporary folder, which {@link #close} and Ctrl-C remove.
 */
public final class DbtCompiler implements AutoCloseable {
    private static final String BASE = "the merge base";
    private static final String HEAD = "the working tree";

    public record Sides<T>(T base, T head) {}

    private interface Work<T> {
        T get() throws IOException;
    }

    private final DbtSetup setup;
    private final @Nullable Path cacheRoot;
    private final Consumer<String> progress;
    private final Jinja jinja;
    private final TempWorkspace workspace = new TempWorkspace();
    private final DbtProcess dbt;

    /**
     * @param cacheRoot where to keep the merge base's compile between runs, if anywhere
     * @param progress hears of each step as it starts, from two threads
     */
    public DbtCompiler(DbtSetup setup, @Nullable Path cacheRoot, Consumer<String> progress) {
        this.setup = setup;
        this.cacheRoot = cacheRoot;
        this.progress = progress;
        this.jinja = new Jinja(setup.environment()::get);
        this.dbt = new DbtProcess(setup, workspace);
    }

    /** Parses the commit and the working tree, with its uncommitted edits. */
    public Sides<ParsedProject> parse(String mergeBase) {
        return attempt(() -> {
            Path project = setup.projectDir().toRealPath();
            Path base = ProjectCopy.ofCommit(workspace, project, jinja, mergeBase);
            Packages own = Packages.of(project, jinja);
            Packages bases = Packages.of(base, jinja);
            boolean shared = own.downloadsTheSameAs(bases);
            // If the branch changes the packages, the installed ones could be either side's, unless the merge base has
            // its own committed.
            boolean current =
                    own.hasDownloads() && (shared || !bases.downloads().isEmpty());
            Path head = current && own.hasLocalLinks() ? project : ProjectCopy.ofWorkingTree(workspace, project, jinja);
            if (!head.equals(project)) {
                install(head, HEAD, current ? own : null);
            }
            install(base, BASE, shared ? Packages.of(head, jinja) : null);
            return both(
                    () -> parseBase(base),
                    () -> new ParsedProject(dbt, HEAD, head, workspace.newFolder("target"), progress, null));
        });
    }

    /** Parses the commit alone. */
    public ParsedProject parseBase(String mergeBase) {
        return attempt(() -> {
            Path project = setup.projectDir().toRealPath();
            Path base = ProjectCopy.ofCommit(workspace, project, jinja, mergeBase);
            Packages own = Packages.of(project, jinja);
            install(base, BASE, own.hasDownloads() && own.downloadsTheSameAs(Packages.of(base, jinja)) ? own : null);
            return parseBase(base);
        });
    }

    /** A node that fails does not fail the others. */
    public CompiledProject compile(ParsedProject project, CompileRequest request) {
        return attempt(() -> project.compile(request));
    }

    public Sides<CompiledProject> compile(Sides<ParsedProject> sides, CompileRequest request) {
        return setup.locksWarehouse()
                ? new Sides<>(compile(sides.base(), request), compile(sides.head(), request))
                : both(() -> sides.base().compile(request), () -> sides.head().compile(request));
    }

    private ParsedProject parseBase(Path copy) throws IOException {
        CompileCache cache = cacheRoot == null ? null : new CompileCache(cacheRoot, setup, copy, jinja);
        return new ParsedProject(dbt, BASE, copy, workspace.newFolder("target"), progress, cache);
    }

    /** @param source a version of the project that has the same downloads installed */
    private void install(Path copy, String label, @Nullable Packages source) throws IOException {
        Packages packages = Packages.of(copy, jinja);
        if (source != null && packages.downloads().isEmpty()) {
            packages.linkDownloads(source);
        } else if (!packages.hasDownloads()) {
            progress.accept("Installing the packages of " + label);
            DbtProcess.Outcome deps = dbt.run("deps", copy, workspace.newFolder("deps"), List.of());
            if (!deps.succeeded()) {
                throw new InputException("dbt cannot install the packages of " + label + ":\n" + deps.error());
            }
        }
        packages.linkLocal();
    }

    /**
     * Does both sides' work in parallel. If both fail, it throws the working tree's failure, which is the one that the
     * user can act on.
     */
    private <T> Sides<T> both(Work<T> base, Work<T> head) {
        CompletableFuture<T> other =
                CompletableFuture.supplyAsync(() -> attempt(base), task -> new Thread(task, "merge-base").start());
        try {
            T own = attempt(head);
            return new Sides<>(other.join(), own);
        } catch (RuntimeException failure) {
            workspace.stop();
            other.exceptionally(stopped -> null).join();
            throw failure instanceof CompletionException && failure.getCause() instanceof RuntimeException cause
                    ? cause
                    : failure;
        }
    }

    private static <T> T attempt(Work<T> work) {
        try {
            return work.get();
        } catch (IOException | UncheckedIOException e) {
            throw new InputException(
                    "dbt could not be run on a copy of the project: " + e
                            + ". Check that path's permissions, and the space in the temporary folder.",
                    e);
        }
    }

    @Override
    public void close() {
        workspace.close();
    }
}
