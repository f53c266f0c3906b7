package dev.dbtdiff.setup.init;

import dev.dbtdiff.dbt.command.DbtCommand;
import dev.dbtdiff.setup.doctor.WorkflowStep;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A dbt command in one of the user's workflows, with what the workflow sets around it. */
record DbtCall(WorkflowStep step, DbtCommand command) {
    static List<DbtCall> in(WorkflowStep step) {
        return DbtCommand.in(step.script()).stream()
                .filter(command -> command.subcommand().matches("build|run-operation|run|compile|parse"))
                .map(command -> new DbtCall(step, command))
                .toList();
    }

    boolean builds() {
        return command.subcommand().matches("build|run");
    }

    /**
     * An option's value, from its flag or from dbt's variable for it, written so that another step can take it as an
     * input.
     */
    Optional<String> option(String name) {
        String variable = name.toUpperCase(Locale.ROOT).replace('-', '_');
        return (name.equals("target") ? command.option("--target", "-t") : command.option("--" + name))
                .map(DbtCall::asInput)
                .or(() -> Stream.of(step.body(), step.job(), step.workflow())
                        .flatMap(scope -> Stream.of("DBT_ENGINE_", "DBT_")
                                .map(prefix -> scope.path("env").path(prefix + variable)))
                        .filter(JsonNode::isString)
                        .map(JsonNode::asString)
                        .findFirst());
    }

    /** Where it runs, from the repository's root. */
    String workingDir() {
        String start = Stream.of(
                        step.body(),
                        step.job().at("/defaults/run"),
                        step.workflow().at("/defaults/run"))
                .map(scope -> scope.path("working-directory").asString(""))
                .filter(folder -> !folder.isEmpty())
                .findFirst()
                .orElse(".");
        return command.directory().isEmpty() ? start : under(start, asInput(command.directory()));
    }

    String projectDir() {
        return option("project-dir").map(folder -> under(workingDir(), folder)).orElse(workingDir());
    }

    static boolean isRelative(String path) {
        return !path.matches("(?s)[/~$].*");
    }

    private static String under(String folder, String path) {
        return isRelative(path) ? folder + "/" + path : path;
    }

    /** Turns shell variables into workflow expressions, since no shell expands an action's input. */
    private static String asInput(String text) {
        return text.replaceAll("\\$\\{?GITHUB_WORKSPACE\\b}?", "\\${{ github.workspace }}")
                .replaceAll("\\$\\{?RUNNER_TEMP\\b}?", "\\${{ runner.temp }}")
                .replaceAll("\\$(?:\\{(\\w+)}|(\\w+))", "\\${{ env.$1$2 }}");
    }
}
