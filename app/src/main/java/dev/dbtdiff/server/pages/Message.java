package dev.dbtdiff.server.pages;

import dev.dbtdiff.report.html.Pages;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;

/**
 * A page with one paragraph and some links.
 *
 * @param text with names between backticks
 * @param login the signed-in user, who gets a button to sign out
 */
record Message(
        String title,
        String text,
        List<Link> links,
        @Nullable String login) {
    record Link(String label, String url) {}

    Message(String title, String text) {
        this(title, text, List.of(), null);
    }

    Message linking(String label, String url) {
        List<Link> all = new ArrayList<>(links);
        all.add(new Link(label, url));
        return new Message(title, text, List.copyOf(all), login);
    }

    Message to(SignIn.User user) {
        return new Message(title, text, links, user.login());
    }

    /** @param cookies values of Set-Cookie headers */
    ResponseEntity<String> page(HttpStatus status, String... cookies) {
        return Page.of(status, Pages.render("server/pages/message", Map.of("message", this)), cookies);
    }
}
