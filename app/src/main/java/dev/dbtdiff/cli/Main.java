package dev.dbtdiff.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.cli.output.StandardOutput;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.run.RunFailure;
import dev.dbtdiff.warehouse.Secrets;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code dbt-diff} command. */
@Command(
        name = "dbt-diff",
        description = "Shows what a dbt pull request does to the data.",
        synopsisSubcommandLabel = "COMMAND",
        footerHeading = "%nExamples:%n",
        footer = {
            "  dbt-diff preview",
            "  dbt-diff demo",
            "  dbt-diff init",
            "  dbt build --select state:modified+ --defer --state prod-artifacts \\",
            "    --favor-state --full-refresh",
            "  dbt-diff run --state prod-artifacts",
            "",
            "Exit codes: 0 pass, 1 differences to review, 2 error."
        })
public final class Main {
    static final int PASS = 0;
    static final int REVIEW = 1;
    static final int ERROR = 2;

    private static final List<Class<?>> COMMANDS = List.of(
            DemoCommand.class,
            InitCommand.class,
            PreviewCommand.class,
            PlanCommand.class,
            RunCommand.class,
            CompareCommand.class,
            LineageCommand.class,
            ServeCommand.class,
            DoctorCommand.class,
            UploadCommand.class,
            CompletionCommand.class);

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Print the version.")
    boolean version;

    @Option(names = "--debug", scope = ScopeType.INHERIT, description = "Print stack traces.")
    private boolean debug;

    private Main() {}

    public static void main(String[] args) {
        StandardOutput out = new StandardOutput();
        CommandLine command =
                commandLine(args).setOut(utf8(out)).setErr(utf8(new FileOutputStream(FileDescriptor.err)));
        int exitCode;
        try {
            exitCode = command.execute(args);
        } catch (OutOfMemoryError e) {
            // Uncaught, it would end the process with 1, which means "differences to review".
            command.getErr().println("error: Java ran out of memory. Give it more, such as JAVA_TOOL_OPTIONS=-Xmx2g.");
            exitCode = ERROR;
        } catch (LinkageError | StackOverflowError e) {
            command.getErr().println("error: " + e);
            exitCode = ERROR;
        }
        command.getOut().flush();
        out.failure()
                .ifPresent(why -> command.getErr()
                        .println("error: The output could not be written in full: " + why
                                + ". Send it to a place with room."));
        System.exit(out.failure().isPresent() ? ERROR : exitCode);
    }

    /** Loads only the command that the arguments name, if they name one, since each costs start-up time. */
    static CommandLine commandLine(String... args) {
        Main main = new Main();
        CommandLine root = new CommandLine(main);
        root.getCommandSpec()
                .version("dbt-diff "
                        + Objects.toString(Main.class.getPackage().getImplementationVersion(), "(unpackaged)"));
        List<Class<?>> named = COMMANDS.stream()
                .filter(type -> args.length > 0
                        && type.getAnnotation(Command.class).name().equals(args[0]))
                .toList();
        (named.isEmpty() ? COMMANDS : named).forEach(root::addSubcommand);
        return root.setCaseInsensitiveEnumValuesAllowed(true)
                // A value such as a query may start with @, and is not a file of arguments.
                .setExpandAtFiles(false)
                .setUsageHelpAutoWidth(false)
                .setColorScheme(Help.defaultColorScheme(Terminal.colour() ? Help.Ansi.ON : Help.Ansi.OFF))
                .setParameterExceptionHandler((mistake, given) -> usageError(mistake))
                .setExecutionExceptionHandler((failure, command, parsed) -> main.fail(failure, command.getErr()));
    }

    static int exitCode(Verdict verdict) {
        return switch (verdict) {
            case PASS -> PASS;
            case REVIEW -> REVIEW;
            case ERROR -> ERROR;
        };
    }

    private static int usageError(ParameterException mistake) {
        CommandLine command = mistake.getCommandLine();
        PrintWriter err = command.getErr();
        // A mistyped flag is echoed with its value, which may be a URL with a password.
        err.println("error: " + Secrets.IN_URLS.redact(String.valueOf(mistake.getMessage())));
        if (!UnmatchedArgumentException.printSuggestions(mistake, err) && command.getParent() == null) {
            command.usage(err);
        }
        err.println("See `" + command.getCommandSpec().qualifiedName() + " --help`.");
        return ERROR;
    }

    private int fail(Exception failure, PrintWriter err) {
        if (debug) {
            Secrets.IN_URLS.redact(failure).printStackTrace(err);
        }
        String message = RunFailure.message(failure).orElse(failure + ". Run again with --debug, and report this.");
        err.println("error: " + Secrets.IN_URLS.redact(message));
        return ERROR;
    }

    /** Java 17 would use the locale's encoding, which is ASCII on most CI machines. */
    private static PrintWriter utf8(OutputStream stream) {
        return new PrintWriter(stream, true, UTF_8);
    }
}
