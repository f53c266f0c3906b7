package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.compile.DbtSetup;
import dev.dbtdiff.manifest.ArtifactException;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.setup.doctor.IsolationCheck;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.Secrets;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The project as dbt reads it, and where the two jobs would build it. A manifest that is up to date is used as it is.
 * Otherwise dbt parses the project, which needs no connection, and writes only to a temporary folder.
 *
 * @param problem why there is no manifest, or only an old one; else empty
 */
record TrialParse(Optional<Manifest> manifest, String problem, IsolationCheck isolation) {
    private static final int LINES_OF_ERROR = 4;

    static TrialParse of(ProjectFolder project, JobTargets targets, DbtEnvironment environment) {
        try {
            Path scratch = Files.createTempDirectory("dbt-diff-init");
            try {
                return in(scratch, project, targets, environment);
            } finally {
                try (Stream<Path> files = Files.walk(scratch)) {
                    files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
                }
            }
        } catch (IOException e) {
            throw new InputException("The temporary folder cannot be written: " + e.getMessage() + ".", e);
        }
    }

    private static TrialParse in(Path scratch, ProjectFolder project, JobTargets targets, DbtEnvironment environment)
            throws IOException {
        Files.writeString(
                scratch.resolve("profiles.yml"),
                JobTargets.profilesText(project.profile(), List.of(targets.production(), targets.ci())));
        Path kept = project.path()
                .resolve(environment.setting("TARGET_PATH").orElse("target"))
                .resolve("manifest.json");
        long written = kept.toFile().lastModified();
        Optional<Manifest> manifest = read(kept);
        String problem = "";
        if (manifest.isEmpty()
                || project.sources().stream().anyMatch(file -> file.toFile().lastModified() > written)) {
            problem = parse(scratch, project, targets.ci().name(), environment);
            if (problem.isEmpty()) {
                manifest = Optional.of(Build.readManifest(scratch));
            }
        }
        Profiles profiles = new Profiles(
                new Profiles.Choice(
                        project.path(), scratch, project.profile(), targets.ci().name()),
                environment);
        return new TrialParse(manifest, problem, IsolationCheck.of(profiles, manifest, Optional.empty()));
    }

    private static Optional<Manifest> read(Path file) {
        try {
            return Optional.of(file).filter(Files::isRegularFile).map(Build::readManifest);
        } catch (ArtifactException unreadable) {
            return Optional.empty();
        }
    }

    /** Runs {@code dbt parse}, and returns what went wrong, or the empty string. */
    private static String parse(Path scratch, ProjectFolder project, String target, DbtEnvironment environment) {
        Optional<String> dbt = DbtSetup.find("dbt", environment.variables()).map(Path::toString);
        if (dbt.isEmpty()) {
            return "dbt is not on the PATH";
        }
        Path log = scratch.resolve("output.txt");
        ProcessBuilder command = new ProcessBuilder(
                        dbt.get(),
                        "--quiet",
                        "--no-use-colors",
                        "parse",
                        "--project-dir=" + project.path(),
                        "--profiles-dir=" + scratch,
                        "--profile=" + project.profile(),
                        "--target=" + target,
                        "--target-path=" + scratch,
                        "--log-path=" + scratch)
                .directory(project.path().toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        Map<String, String> variables = command.environment();
        variables.putAll(environment.variables());
        variables.put("DO_NOT_TRACK", "1");
        // The secrets need not exist yet. A digit also passes where a number is wanted.
        Stream.concat(EnvVariable.in(scratch.resolve("profiles.yml"), ""), project.variables().stream())
                .filter(EnvVariable::needed)
                .forEach(variable -> variables.putIfAbsent(variable.name(), "1"));
        try {
            Process process = command.start();
            process.getOutputStream().close();
            if (process.waitFor() == 0 && Files.exists(scratch.resolve("manifest.json"))) {
                return "";
            }
            List<String> said = ProjectFolder.text(log)
                    .lines()
                    .map(line -> line.replaceFirst("^\\d\\d:\\d\\d:\\d\\d", "").strip())
                    .filter(line -> !line.isEmpty())
                    .toList();
            return "`dbt parse` failed ("
                    + Secrets.IN_URLS.redact(String.join(
                            " ", said.subList(Math.max(0, said.size() - LINES_OF_ERROR), said.size())))
                    + ")";
        } catch (IOException e) {
            return "dbt could not be started (" + e.getMessage() + ")";
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InputException("init was stopped while dbt parsed the project.", e);
        }
    }
}
