package dev.dbtdiff.gate.verdict;

import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An approval or an override, by which a person accepts findings.
 *
 * @param fingerprints the findings that they had been shown
 */
public record Decision(
        Kind kind,
        String user,
        Instant at,
        String commit,
        @Nullable String reason,
        Set<String> fingerprints) {

    public enum Kind {
        /** Accepts differences, but no error. */
        APPROVE,
        /** Accepts errors too. */
        OVERRIDE
    }

    public Decision {
        fingerprints = Set.copyOf(fingerprints);
    }

    boolean clears(String fingerprint, Verdict verdict) {
        return fingerprints.contains(fingerprint) && (kind == Kind.OVERRIDE || verdict == Verdict.REVIEW);
    }
}
