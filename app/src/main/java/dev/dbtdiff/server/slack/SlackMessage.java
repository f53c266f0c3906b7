package dev.dbtdiff.server.slack;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.CauseIndex;
import dev.dbtdiff.report.CauseWords;
import dev.dbtdiff.report.Finding;
import dev.dbtdiff.report.Headline;
import dev.dbtdiff.report.words.PhrasePart;
import dev.dbtdiff.server.settings.SlackSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A result as Slack blocks. Text that a PR's author controls goes in plain-text blocks, where Slack makes no mention or
 * link of it.
 */
final class SlackMessage {
    private static final int MAX_LINES = 10;
    private static final int MAX_LINE_LENGTH = 500;

    private SlackMessage() {}

    /** The channels that should get a message about this result. */
    static Set<String> routes(Gate gate, SlackSettings slack) {
        return Stream.concat(
                        prominentNotices(gate).map(notice -> ""),
                        openModels(gate)
                                .map(model -> slack.route(model.subject().channel())))
                .filter(route -> slack.webhookOf(route).isPresent())
                .collect(Collectors.toSet());
    }

    /** @param label names the pull request, and holds nothing that its author wrote */
    static Map<String, Object> of(Gate withValues, SlackSettings slack, String route, String label, String url) {
        Gate gate = withValues.withoutValues();
        CauseIndex causeIndex = new CauseIndex(gate.report());
        List<ModelReport> models = openModels(gate)
                .filter(model -> slack.route(model.subject().channel()).equals(route))
                .sorted(Comparator.comparing(model -> causeIndex.own(model).isEmpty()))
                .toList();
        List<String> lines = Stream.of(
                        prominentNotices(gate).filter(notice -> route.isEmpty()).map(Notice::message),
                        causesElsewhere(models, causeIndex),
                        models.stream().map(model -> line(model, causeIndex)))
                .flatMap(part -> part)
                .toList();
        String headline = Headline.of(gate);
        List<Object> blocks = new ArrayList<>();
        blocks.add(section(Map.of("type", "mrkdwn", "text", "*" + headline + "* in <" + url + "|" + label + ">")));
        lines.stream().limit(MAX_LINES).forEach(line -> blocks.add(plain(line)));
        if (lines.size() > MAX_LINES) {
            blocks.add(plain("And " + Words.number(lines.size() - MAX_LINES) + " more."));
        }
        return Map.of("text", label + ": " + headline, "blocks", blocks, "unfurl_links", false);
    }

    /** The root causes behind these models that are not among them. */
    private static Stream<String> causesElsewhere(List<ModelReport> models, CauseIndex causeIndex) {
        Set<String> listed =
                models.stream().map(model -> model.subject().uniqueId()).collect(Collectors.toSet());
        Set<String> behind = models.stream()
                .flatMap(model -> causeIndex.of(model).stream())
                .map(RootCause::uniqueId)
                .collect(Collectors.toSet());
        return causeIndex.measuredCauses().stream()
                .filter(cause -> behind.contains(cause.uniqueId()) && !listed.contains(cause.uniqueId()))
                .flatMap(cause -> Finding.of(cause, causeIndex).stream())
                .sorted(Finding.HEAVIEST_FIRST)
                .map(finding -> "Root cause: " + finding.sentence());
    }

    private static Optional<String> change(ModelReport model, CauseIndex causeIndex) {
        if (model.attribution() == Attribution.DRIFT) {
            return Optional.of("It differs only by drift, and the policy says `drift: review`.")
                    .filter(words -> model.differencesBlock());
        }
        return causeIndex
                .own(model)
                .flatMap(cause -> Finding.of(cause, causeIndex))
                .or(() -> Finding.of(model))
                .map(finding -> finding.sentence()
                        + (model.attribution() == Attribution.INHERITED
                                ? " Why: " + CauseWords.why(model, causeIndex) + "."
                                : ""));
    }

    private static String line(ModelReport model, CauseIndex causeIndex) {
        String owner = model.subject().owner();
        Optional<String> change = model.verdict() == Verdict.ERROR ? Optional.empty() : change(model, causeIndex);
        String what = change.orElseGet(() -> Objects.requireNonNullElse(
                model.message(), "It is " + model.status().name().toLowerCase(Locale.ROOT) + "."));
        return model.name() + (owner == null ? "" : " (owner: " + owner + ")") + ": " + what;
    }

    private static Stream<ModelReport> openModels(Gate gate) {
        return gate.report().models().stream().filter(gate::blocks);
    }

    private static Stream<Notice> prominentNotices(Gate gate) {
        return gate.report().notices().stream().filter(gate::blocks);
    }

    private static Map<String, Object> plain(String line) {
        String cut = Words.shorten(PhrasePart.plain(line), MAX_LINE_LENGTH);
        String escaped = cut.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
        return section(Map.of("type", "plain_text", "text", escaped, "emoji", false));
    }

    private static Map<String, Object> section(Map<String, Object> text) {
        return Map.of("type", "section", "text", text);
    }
}
