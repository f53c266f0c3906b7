package dev.dbtdiff.dbt.files;

import java.util.List;
import java.util.regex.Pattern;

/** Says what each changed file is to dbt, from the files alone. The commands, the action and the service all use it. */
public final class FileClassifier {
    static final Pattern DATA_FILE =
            Pattern.compile("(?i).*\\.(csv|tsv|parquet|jsonl?|ndjson|xlsx|avro|txt)(\\.(gz|zst))?");

    /** Documents, pictures, the settings of editors and linters, and programs in languages that do not start dbt. */
    private static final Pattern NEVER_READ = Pattern.compile(
            "(?i)\\.github/(?!workflows/|actions/|scripts/).*|(.*/)?(\\.(vscode|idea|devcontainer|cursor|claude)/.*|LICENSE[^/]*|CODEOWNERS"
                    + "|\\.(git|docker|sqlfluff|yamllint|editorconfig|pre-commit|cursorrules|prettier|markdownlint|user\\.yml)(?!lab)[^/]*"
                    + "|[^/]*\\.(mdx?|rst|adoc|pdf|ipynb|png|jpe?g|gif|svg|ico|webp|html?|s?css|lkml|[jt]sx|vue|java|kt|swift|rs|c|h|cpp|cs))");

    private static final Pattern PACKAGE_LIST = Pattern.compile(
            ".*(requirements|constraints).*\\.(txt|in)|(.*/)?(pyproject\\.toml|(uv|poetry|pdm|Pipfile)\\.lock|Pipfile|setup\\.(py|cfg)|environment\\.ya?ml)");
    private static final Pattern DOCKERFILE = Pattern.compile(".*Dockerfile[^/]*");
    private static final Pattern SCRIPT = Pattern.compile(
            "\\.github/(workflows|actions)/.*\\.ya?ml|(.*/)?((GNU)?[Mm]akefile|\\.?[Jj]ustfile|\\.env[^/]*|[^/]+\\.(sh|bash|zsh|mk|env|ps1|bat|cmd))");

    /** Formats in which a dbt command line, if there is one, is all that starts dbt. */
    private static final Pattern MAY_BE_SCRIPT =
            Pattern.compile("(.*/)?([^./]+|package\\.json|[^/]+\\.(ya?ml|toml|ini|cfg))");

    private final FileVersions files;

    FileClassifier(FileVersions files) {
        this.files = files;
    }

    /**
     * Whether the pull request needs a dbt build. Where the list or the project's layout is not known, it does, unless every file is harmless.
     *
     * @param extraPaths what else is part of the project, from the repository's root
     */
    public static boolean concernsDbt(ChangedFiles changed, List<String> extraPaths) {
        if (!changed.complete()) {
            return true;
        }
        FileVersions files = new FileVersions(changed, extraPaths);
        ProjectLayout layout = files.layout();
        // The project's own files come first, since they need not be fetched.
        return files.paths().stream().anyMatch(layout::containsFile)
                || files.paths().stream()
                        .map(new FileClassifier(files)::role)
                        .anyMatch(role -> layout.isKnown() ? role.concernsDbt() : role != FileRole.HARMLESS);
    }

    FileRole role(String path) {
        if (files.layout().containsFile(path)) {
            return FileRole.PROJECT;
        }
        if (NEVER_READ.matcher(path).matches()) {
            return FileRole.HARMLESS;
        }
        if (isAnotherProjects(path)) {
            return DATA_FILE.matcher(path).matches() ? FileRole.INDIRECT : FileRole.HARMLESS;
        }
        if (isProfile(path)) {
            return FileRole.RUNTIME;
        }
        if (isScript(path) || listsPackages(path)) {
            return ofScript(path);
        }
        if (DATA_FILE.matcher(path).matches() || path.endsWith(".sql")) {
            return FileRole.INDIRECT;
        }
        if (!files.layout().isKnown() && path.startsWith(files.root()) && path.matches(".*\\.(ya?ml|py)")) {
            return FileRole.PROJECT;
        }
        Script before = files.scriptBefore(path);
        Script after = files.scriptAfter(path);
        return (before.mentionsDbt() || after.mentionsDbt()) && !before.code().equals(after.code())
                ? FileRole.UNKNOWN
                : FileRole.INDIRECT;
    }

    /**
     * The role of a script or a package list. Other programs use these files too, so only what they say about dbt
     * counts.
     */
    private FileRole ofScript(String path) {
        Script before = files.scriptBefore(path);
        Script after = files.scriptAfter(path);
        if (before.runsDbt() && after.runsDbt() && !before.runOptions().equals(after.runOptions())) {
            return FileRole.UNKNOWN;
        }
        boolean projectsOwnList =
                listsPackages(path) && path.equals(files.root() + FileVersions.name(path)) && before.mentionsDbt();
        boolean changesVariables = after.runsDbt() && !before.assignedValues().equals(after.assignedValues());
        return projectsOwnList || changesVariables || !before.linesAboutDbt().equals(after.linesAboutDbt())
                ? FileRole.RUNTIME
                : FileRole.INDIRECT;
    }

    boolean isScript(String path) {
        return SCRIPT.matcher(path).matches()
                || DOCKERFILE.matcher(path).matches()
                || (MAY_BE_SCRIPT.matcher(path).matches()
                        && (files.scriptBefore(path).runsDbt()
                                || files.scriptAfter(path).runsDbt()));
    }

    static boolean isProfile(String path) {
        return FileVersions.name(path).matches("profiles\\.ya?ml");
    }

    static boolean listsPackages(String path) {
        return PACKAGE_LIST.matcher(path).matches();
    }

    /** Whether any edit to it can change what Python models run with. */
    static boolean installsPackages(String path) {
        return !path.startsWith(".github/")
                && (listsPackages(path) || DOCKERFILE.matcher(path).matches());
    }

    private boolean isAnotherProjects(String path) {
        return FileVersions.folders(path)
                .filter(folder -> !files.root().startsWith(folder))
                .map(folder -> folder + FileVersions.PROJECT_FILE)
                .anyMatch(files::exists);
    }
}
