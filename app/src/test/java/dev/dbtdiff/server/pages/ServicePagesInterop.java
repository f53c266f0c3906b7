package dev.dbtdiff.server.pages;

import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.ColorScheme;
import dev.dbtdiff.report.html.Chromium;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.Scenario;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Signing in and out in a real browser, whose cookies and redirects differ from an HTTP client's, and what is logged. */
class ServicePagesInterop {

    @Test
    void aReaderIsNeverStuck(@TempDir Path folder) throws IOException {
        try (Scenario scenario = new Scenario(folder);
                Chromium chromium = new Chromium()) {
            FakeSignIn signIn = new FakeSignIn(scenario.github, "");
            scenario.service
                    .set("/public-url", scenario.service.url())
                    .set("/github/client-id", FakeSignIn.CLIENT_ID)
                    .set("/github/client-secret", FakeSignIn.CLIENT_SECRET)
                    .startJar();
            int pull = scenario.withProduction().open();
            String approved = ReportPagesTest.diff(scenario, pull, Builds.THREE_ORDERS, "action_required");
            scenario.say(pull, FakeGitHub.MAINTAINER, "/dbt-diff approve");
            scenario.awaitCheck(pull, "success");
            scenario.push(pull);
            String failed = ReportPagesTest.diff(scenario, pull, Builds.MISSING, "failure");

            signIn.asksFirst = true;
            Page page = chromium.newPage(900, ColorScheme.LIGHT);
            Page secondTab = page.context().newPage();
            page.navigate(approved.replace("127.0.0.1", "localhost"));
            secondTab.navigate(failed + "/");
            for (Page tab : new Page[] {page, secondTab}) {
                tab.getByText("Authorize").click();
                tab.locator(".verdict").waitFor();
            }
            assertThat(page.url()).isEqualTo(approved);
            assertThat(secondTab.url()).isEqualTo(failed);
            secondTab.close();
            look(page, "has failed", "earlier-run");
            signIn.asksFirst = false;

            signIn.withoutSamlSession.add("employee");
            signInAs("employee", signIn, page);
            look(page, "asks for single sign-on", "saml");

            signIn.revoked.add("suspended");
            signInAs("suspended", signIn, page);
            look(page, "does not accept your sign-in", "refused-token");

            scenario.github.route(
                    "GET " + FakeGitHub.REPO + "/collaborators/unknown/permission",
                    call -> FakeHttp.error(403, "Resource not accessible by integration"));
            signInAs("unknown", signIn, page);
            look(page, "GitHub refused to tell the App", "refused-look-up");

            page.navigate(scenario.service.url() + "/reports/abc");
            look(page, "There is no such page", "not-found");
            page.navigate(scenario.service.url());
            look(page, "The service is running", "home");

            assertThat(scenario.service.log())
                    .contains("Resource not accessible by integration", "Bad credentials")
                    .doesNotContain("Circular view path", "ghu_");
        }
    }

    private static void signInAs(String user, FakeSignIn signIn, Page page) {
        page.locator(".account button").click();
        signIn.user = user;
        page.locator("a", new Page.LocatorOptions().setHasText("Sign in again")).click();
    }

    private static void look(Page page, String words, String name) throws IOException {
        page.getByText(words).first().waitFor();
        page.waitForLoadState();
        Chromium.screenshot(page, "service-" + name);
        assertThat(Chromium.accessibilityFaults(page)).isEmpty();
    }
}
