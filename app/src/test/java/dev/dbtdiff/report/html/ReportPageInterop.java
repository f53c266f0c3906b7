package dev.dbtdiff.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.ColorScheme;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.testing.TracedReports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportPageInterop {
    private static final int DESKTOP = 1200;
    private static final int PHONE = 360;
    private static Chromium chromium;

    private final List<String> requests = new ArrayList<>();
    private final List<String> complaints = new ArrayList<>();

    @TempDir
    Path folder;

    @BeforeAll
    static void start() {
        chromium = new Chromium();
    }

    @AfterAll
    static void stop() {
        chromium.close();
    }

    @AfterEach
    void thePageAskedForNothingAndBrokeNoRule() {
        assertThat(requests).containsOnly(file().toUri().toString());
        assertThat(complaints).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"1200, LIGHT, 'rgb(246, 247, 249)'", "1200, DARK, 'rgb(15, 19, 26)'", "360, LIGHT, 'rgb(246, 247, 249)'"
    })
    void fitsTheScreenAndIsAccessible(int width, ColorScheme scheme, String background) throws IOException {
        Page page = open(ScreenshotReports.ofModels(4), width, scheme);
        page.locator(".model > summary").first().click();
        Chromium.screenshot(page, "report-" + width + "-" + scheme);

        assertThat(page.evaluate("getComputedStyle(document.body).backgroundColor"))
                .isEqualTo(background);
        assertThat(page.evaluate("document.documentElement.scrollWidth")).isEqualTo(width);
        assertThat(Chromium.accessibilityFaults(page)).isEmpty();
    }

    @Test
    void hostileNamesAndValuesStayText() throws IOException {
        Page page = open(ScreenshotReports.madeOf(ScreenshotReports.HOSTILE), PHONE, ColorScheme.LIGHT);

        page.locator("#search").fill("img");

        assertThat(page.locator("#found button").count()).isPositive();
        assertThat(page.locator(".box .name").allTextContents()).containsOnly(ScreenshotReports.HOSTILE);
        assertThat(page.evaluate("window.ran")).isNull();
        assertThat(page.locator("img").count()).isZero();
        assertThat(page.locator(".model h3").textContent()).isEqualTo(ScreenshotReports.HOSTILE);
        assertThat(page.evaluate("document.documentElement.scrollWidth")).isEqualTo(PHONE);
    }

    @Test
    void aColumnAmong300ModelsIsFoundAndItsPathIsInView() throws IOException {
        Page page = open(LargeReports.report(300, 12), DESKTOP, ColorScheme.LIGHT);
        assertThat(page.locator("#lineage .name").count()).isEqualTo(301);
        assertThat(page.locator("#lineage .box").count()).isLessThan(10);

        String column = LargeReports.model(298) + "." + LargeReports.column(11);
        page.locator("#search").fill(column.toUpperCase(Locale.ROOT));
        assertThat(page.locator("#matches").textContent()).isEqualTo("Found 1 changed column.");
        assertThat(page.locator(".model:not([hidden])").count()).isEqualTo(1);
        page.keyboard().press("Tab");
        page.keyboard().press("Enter");
        assertThat(page.locator(":focus").textContent()).isEqualTo(LargeReports.column(11));
        assertThat(isInView(page.locator(":focus"))).isTrue();

        page.keyboard().press("Enter");
        page.locator("#path[open]").waitFor();
        assertThat(page.locator("#path .name").allTextContents())
                .containsExactly(LargeReports.model(0), LargeReports.model(298));
        assertThat(isInView(page.locator(".picked"))).isTrue();
    }

    @Test
    void longNamesPushNothingOffAPhone() throws IOException {
        Page page = open(LargeReports.report(8, 12), PHONE, ColorScheme.LIGHT);
        page.locator(".model > summary").first().click();
        Chromium.screenshot(page, "sprawling-phone");

        assertThat(
                        page.locator(".badge:visible, .moves:visible, .columns td:visible, .box, .plot:visible")
                                .evaluateAll(
                                        "all => all.length > 9 && all.every(e => e.getBoundingClientRect().right <= innerWidth)"))
                .isEqualTo(true);
        assertThat(page.evaluate("document.documentElement.scrollWidth")).isEqualTo(PHONE);
        assertThat(Chromium.accessibilityFaults(page)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"1200, DARK", "360, LIGHT"})
    void choosingAChangeByKeyboardDrawsItsPathAndBothExpressions(int width, ColorScheme scheme) throws IOException {
        Page page = open(TracedReports.of(TracedReports.EDIT), width, scheme);

        page.locator(".choices a").first().press("Enter");
        page.locator("#path[open]").waitFor();
        Chromium.screenshot(page, "path-" + width + "-" + scheme);

        assertThat(page.locator("#path-title").textContent()).isEqualTo("staging.amount");
        assertThat(page.locator("#path .name").allTextContents()).containsExactly("staging", "mart", "report", "Board");
        assertThat(page.locator("#path svg path").count()).isEqualTo(3);
        Locator sides = page.locator("#path pre");
        assertThat(sides.allTextContents()).containsExactly("a / 100", "a");
        assertThat(sides.first().boundingBox().y).isEqualTo(sides.last().boundingBox().y);
        assertThat(page.locator("#path").evaluate("e => e.scrollWidth <= e.clientWidth"))
                .isEqualTo(true);
        assertThat(Chromium.accessibilityFaults(page)).isEmpty();

        page.keyboard().press("Escape");
        page.locator(".choices a:focus").waitFor();
    }

    @Test
    void aModelOnAPathLeadsToItsCardThoughASearchHidesIt() throws IOException {
        Page page = open(TracedReports.of(TracedReports.EDIT), DESKTOP, ColorScheme.LIGHT);
        page.locator("#search").fill("label");
        assertThat(page.locator(".model:visible h3").allTextContents()).containsExactly("people");

        page.locator("#found a").click();
        page.locator("#path a.name").first().click();

        page.locator(".model[open][data-name=names] > summary:focus").waitFor();
        assertThat(page.locator("#path").isVisible()).isFalse();
    }

    @Test
    void anEdgeThatSkipsALayerPassesBesideItsNodes() throws IOException {
        Page page = open(TracedReports.of(TracedReports.EDIT), DESKTOP, ColorScheme.LIGHT);

        assertThat(page.locator("#lineage .layer").nth(1).locator(".lane").count())
                .isEqualTo(1);
        assertThat(page.locator("#lineage path[d*=H]").count()).isEqualTo(1);
    }

    @Test
    void theSqlIsCopiedAsItIs() throws IOException {
        Page page = open(ScreenshotReports.ofModels(1), DESKTOP, ColorScheme.LIGHT);
        page.context().grantPermissions(List.of("clipboard-read", "clipboard-write"));

        page.locator("details:has(> .copyable) > summary").click();
        page.locator(".copy").click();

        page.locator(".copy:text-is('Copied')").waitFor();
        assertThat((String) page.evaluate("navigator.clipboard.readText()"))
                .contains("select *\nfrom shop.main.orders");
    }

    private static boolean isInView(Locator element) {
        return (Boolean)
                element.evaluate(
                        "e => { const box = e.getBoundingClientRect(); return box.height > 0 && box.top >= 0 && box.bottom <= innerHeight; }");
    }

    private Page open(Report report, int width, ColorScheme scheme) throws IOException {
        Files.writeString(file(), HtmlReport.render(Gate.of(report), HtmlReport.Context.NONE));
        Page page = chromium.newPage(width, scheme);
        page.setDefaultTimeout(120_000);
        page.onRequest(request -> requests.add(request.url()));
        page.onConsoleMessage(message -> complaints.add(message.text()));
        page.onPageError(complaints::add);
        page.navigate(file().toUri().toString());
        return page;
    }

    private Path file() {
        return folder.resolve("report.html");
    }
}
