package dev.dbtdiff.server.pages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.Scenario;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportPagesTest {
    private static Scenario scenario;
    private static FakeSignIn signIn;
    private static String details;

    private final HttpClient browser = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .cookieHandler(new CookieManager())
            .followRedirects(HttpClient.Redirect.NORMAL)
            .build();

    @BeforeAll
    static void diffTwoPushes(@TempDir Path folder) {
        scenario = new Scenario(folder);
        signIn = new FakeSignIn(scenario.github, "");
        scenario.service
                .set("/public-url", scenario.service.url())
                .set("/github/client-id", FakeSignIn.CLIENT_ID)
                .set("/github/client-secret", FakeSignIn.CLIENT_SECRET);
        int pull = scenario.start().open();
        diff(pull, Builds.IDENTICAL, "success");
        scenario.push(pull);
        details = diff(pull, Builds.THREE_ORDERS, "action_required");
    }

    private static String diff(int pull, Builds build, String conclusion) {
        return diff(scenario, pull, build, conclusion);
    }

    /** Gives the link to the report. */
    static String diff(Scenario scenario, int pull, Builds build, String conclusion) {
        scenario.build(pull, build);
        scenario.awaitCheck(pull, conclusion);
        return scenario.github
                .checks
                .latest(scenario.github.head(pull), "dbt-diff")
                .orElseThrow()
                .path("details_url")
                .asString();
    }

    @AfterAll
    static void stop() {
        scenario.close();
    }

    @Test
    void theDetailsLinkLeadsThroughSignInToTheReportAndItsEarlierRuns() throws Exception {
        HttpResponse<String> response = openAs(FakeGitHub.MAINTAINER, details);

        Document page = Jsoup.parse(response.body(), details);
        assertThat(response.uri()).hasToString(details);
        assertThat(response.headers().firstValue("Cache-Control")).contains("no-store");
        assertThat(page.select("h1").text()).contains("review needed");
        assertThat(page.select(".samples ins").text()).contains(Builds.CELL_VALUE);
        String earlier = page.select("[aria-labelledby=runs] a").last().absUrl("href");
        assertThat(get(earlier).body()).contains("2 models identical");
    }

    @Test
    void aReaderSeesValuesOnlyWhereThePolicyShowsThem() throws Exception {
        assertThat(openAs("reader", details).body())
                .contains("review needed", "write access")
                .doesNotContain(Builds.CELL_VALUE);

        String optedIn = diff(scenario.openUnder("show_values: true"), Builds.THREE_ORDERS, "action_required");
        assertThat(get(optedIn).body()).contains(Builds.CELL_VALUE);
    }

    @Test
    void lostAccessCountsAtOnceAndLooksLikeNoReport() throws Exception {
        assertThat(openAs("leaver", details).statusCode()).isEqualTo(200);

        signIn.outsiders.add("leaver");

        HttpResponse<String> refused = get(details);
        assertThat(refused.statusCode()).isEqualTo(404);
        assertThat(refused.body())
                .isEqualTo(get(scenario.service.url() + "/reports/987654").body());
    }

    @Test
    void aMissingAlteredOrRevokedSessionIsSentToSignIn() throws Exception {
        String path = URI.create(details).getPath();
        String setCookie = openAs("returner", details)
                .previousResponse()
                .orElseThrow()
                .headers()
                .firstValue("Set-Cookie")
                .orElseThrow();
        String cookie = setCookie.replaceFirst(";.*", "");
        String attempt = scenario.service
                .get(path)
                .headers()
                .firstValue("Set-Cookie")
                .orElseThrow()
                .replaceFirst(";.*", "");
        assertThat(setCookie).contains("HttpOnly", "SameSite=Lax").doesNotContain("ghu_");
        assertThat(scenario.service.get(path, "Cookie", cookie).statusCode()).isEqualTo(200);

        String[] parts = cookie.split("\\.", -1);
        parts[3] = new StringBuilder(parts[3]).reverse().toString();
        for (String bad : List.of(
                "a=b",
                SignIn.SESSION_COOKIE + "=x..y.z.w",
                String.join(".", parts),
                attempt.replaceFirst("[^=]+", SignIn.SESSION_COOKIE))) {
            assertThat(scenario.service.get(path, "Cookie", bad).statusCode())
                    .as(bad)
                    .isEqualTo(302);
        }
        signIn.revoked.add("returner");
        assertThat(scenario.service.get(path, "Cookie", cookie).statusCode()).isEqualTo(302);
    }

    @Test
    void aCallbackThatThisBrowserDidNotStartSignsNobodyIn() {
        String attempt = scenario.service
                .get("/reports/1")
                .headers()
                .firstValue("Set-Cookie")
                .orElseThrow()
                .replaceFirst(";.*", "");

        String other = "1-" + Nonce.next();
        for (String cookie : List.of("a=b", attempt, attempt.replaceFirst("[^=]+", SignIn.ATTEMPT_COOKIE + other))) {
            for (String state : List.of("", other)) {
                HttpResponse<String> response =
                        scenario.service.get("/auth/callback?code=maintainer&state=" + state, "Cookie", cookie);
                assertThat(response.statusCode()).isEqualTo(400);
                assertThat(response.headers().firstValue("Set-Cookie")).isEmpty();
            }
        }
    }

    @Test
    void anEarlierRunSaysWhatHasHappenedSinceAndLinksToThePullRequest() throws Exception {
        int pull = scenario.open();
        String approved = diff(pull, Builds.THREE_ORDERS, "action_required");
        scenario.say(pull, FakeGitHub.MAINTAINER, "/dbt-diff approve");
        scenario.awaitCheck(pull, "success");
        Document current = page(approved);
        assertThat(current.select(".verdict.pass")).hasSize(1);
        assertThat(current.select("main > .note")).isEmpty();
        assertThat(current.select("a:contains(pull request)").attr("href"))
                .endsWith("/" + FakeGitHub.REPOSITORY + "/pull/" + pull);

        scenario.push(pull);
        scenario.awaitIdle();
        assertThat(page(approved).select("main > .note").text())
                .contains("moved on to " + scenario.github.head(pull).substring(0, 7));

        String failed = diff(pull, Builds.MISSING, "failure");
        Document earlier = page(approved);
        assertThat(earlier.select(".verdict.pass")).isEmpty();
        assertThat(earlier.select("main > .note").text()).contains("A newer run", "has failed");
        assertThat(earlier.selectFirst("main > .note a").absUrl("href")).isEqualTo(failed);
        assertThat(page(failed).select("main > .note")).isEmpty();
    }

    @Test
    void signingOutRevokesTheTokenAndHasGitHubAskForTheAccount() throws Exception {
        signIn.outsiders.add("personal");
        Element form = Jsoup.parse(openAs("personal", details).body()).selectFirst("form");
        assertThat(form.text()).contains("personal");

        browser.send(
                HttpRequest.newBuilder(URI.create(details + form.attr("action")))
                        .POST(HttpRequest.BodyPublishers.noBody())
                        .build(),
                HttpResponse.BodyHandlers.discarding());

        assertThat(scenario.github.calls("DELETE /applications/.*"))
                .extracting(call -> call.json().path("access_token").asString())
                .containsExactly("ghu_personal");
        assertThat(openAs("work", details).body()).contains("Signed in as work");
        assertThat(scenario.github.calls("GET /login/oauth/authorize"))
                .last()
                .matches(call -> call.query("prompt", "").equals("select_account"));
    }

    @Test
    void aRefusalThatAsksForSamlLeadsToTheOrganizationsSignOn() throws Exception {
        signIn.withoutSamlSession.add("employee");

        HttpResponse<String> response = openAs("employee", details);

        assertThat(response.statusCode()).isEqualTo(403);
        assertThat(Jsoup.parse(response.body()).select("a").attr("href")).endsWith("/orgs/acme/sso");
    }

    @Test
    void theFirstOfManyTabsCanSignInAndTheirCookiesDoNotPileUp() throws Exception {
        CookieManager cookies = new CookieManager();
        HttpClient tabs = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .cookieHandler(cookies)
                .build();
        String first = location(tabs, details);
        String second = location(tabs, details);

        assertThat(location(tabs, location(tabs, first))).isEqualTo(details);
        assertThat(location(tabs, location(tabs, second))).isEqualTo(details);

        cookies.getCookieStore().removeAll();
        for (int tab = 0; tab < 15; tab++) {
            location(tabs, details);
        }
        assertThat(cookies.getCookieStore().getCookies()).hasSize(10);
    }

    @Test
    void aLinkWithAnotherHostSignsInAtThePublicAddress() throws Exception {
        HttpResponse<String> response = openAs("visitor", details.replace("127.0.0.1", "localhost"));

        assertThat(response.uri()).hasToString(details);
        assertThat(response.statusCode()).isEqualTo(200);
    }

    @Test
    void aTokenThatIsAlwaysRefusedEndsOnAPage() throws Exception {
        signIn.revoked.add("suspended");
        openAs("suspended", details);

        // The client gives up after five redirects.
        HttpResponse<String> response = get(details);

        assertThat(response.statusCode()).isEqualTo(502);
        assertThat(response.body()).contains("does not accept your sign-in", "Sign out");
    }

    @Test
    void aRefusedLookUpOfWriteAccessHidesOnlyTheValuesAndSaysSo() throws Exception {
        scenario.github.route(
                "GET " + FakeGitHub.REPO + "/collaborators/unknown/permission",
                call -> FakeHttp.error(403, "Resource not accessible by integration"));

        assertThat(openAs("unknown", details).body())
                .contains("review needed", "GitHub refused")
                .doesNotContain(Builds.CELL_VALUE, "did not answer");
    }

    @ParameterizedTest
    @CsvSource({"/, 200, The service is running", "/reports/abc, 404, There is no such page"})
    void aBrowserGetsAPageWhereverItGoes(String path, int status, String title) {
        HttpResponse<String> response = scenario.service.get(path, "Accept", "text/html");

        assertThat(response.statusCode()).isEqualTo(status);
        assertThat(Jsoup.parse(response.body()).select("h1").text()).isEqualTo(title);
        assertThat(response.headers().firstValue("X-Content-Type-Options")).contains("nosniff");
    }

    @Test
    void aSlashAfterTheLinkDoesNoHarm() throws Exception {
        assertThat(openAs("typist", details + "/").uri()).hasToString(details);
    }

    @Test
    void aCookieLapsesAndIsSecureOverHttps() {
        EncryptedCookie lapsed = new EncryptedCookie("name", Duration.ZERO, "secret", true);

        String cookie = lapsed.cookie(Map.of("login", "x"));

        assertThat(cookie).contains("Secure");
        assertThat(lapsed.open(cookie.replaceAll("^name=|;.*", ""))).isEmpty();
    }

    private static String location(HttpClient client, String url) throws Exception {
        return client.send(HttpRequest.newBuilder(URI.create(url)).build(), HttpResponse.BodyHandlers.discarding())
                .headers()
                .firstValue("Location")
                .orElseThrow();
    }

    private Document page(String url) throws Exception {
        return Jsoup.parse(openAs(FakeGitHub.MAINTAINER, url).body(), url);
    }

    private HttpResponse<String> openAs(String user, String url) throws Exception {
        signIn.user = user;
        return get(url);
    }

    private HttpResponse<String> get(String url) throws Exception {
        return browser.send(HttpRequest.newBuilder(URI.create(url)).build(), HttpResponse.BodyHandlers.ofString());
    }
}
