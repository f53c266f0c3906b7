package dev.dbtdiff.server.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.springframework.http.CacheControl;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;

/**
 * HTTP responses for a browser. They hold data and one-time codes, so none may be cached, framed, or sent on as a
 * referrer.
 */
final class Page {
    private Page() {}

    /** @param cookies values of Set-Cookie headers */
    static ResponseEntity<String> of(HttpStatus status, String html, String... cookies) {
        return guarded(status, cookies)
                .contentType(new MediaType(MediaType.TEXT_HTML, UTF_8))
                .body(html);
    }

    static ResponseEntity<String> redirect(String location, String... cookies) {
        return guarded(HttpStatus.FOUND, cookies).header("Location", location).build();
    }

    private static ResponseEntity.BodyBuilder guarded(HttpStatus status, String... cookies) {
        return ResponseEntity.status(status)
                .header("Set-Cookie", cookies)
                .cacheControl(CacheControl.noStore())
                .header("Content-Security-Policy", "frame-ancestors 'none'")
                .header("Referrer-Policy", "no-referrer")
                .header("X-Content-Type-Options", "nosniff");
    }
}
