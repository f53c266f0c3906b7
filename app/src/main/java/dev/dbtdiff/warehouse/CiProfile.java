package dev.dbtdiff.warehouse;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * How {@code init} writes a target with which a CI job can sign in unattended.
 *
 * @param template the target's fields as YAML, but for its type and schema. One with no value is read from a variable.
 * @param copiedFields the fields that say where the warehouse is and how its sessions behave, and so may be copied from
 *     someone's own target. {@code |} stands before another spelling, which may be {@code mapping/key}. With none, the
 *     whole target is copied, less its secrets.
 * @param advice what the user must see to besides the secrets, if anything
 */
public record CiProfile(String template, List<String> copiedFields, String advice, Optional<Federation> federation) {

    /**
     * A way to sign in with no stored secret, in which a step of the job trades GitHub's identity token for
     * credentials.
     *
     * @param template in place of the profile's
     * @param reliedOnBy whether a target's fields need that step
     * @param declinedBy whether someone's own target shows that they use stored secrets
     * @param action the GitHub action that the step uses
     */
    public record Federation(
            String template,
            Predicate<Map<?, ?>> reliedOnBy,
            Predicate<Map<?, ?>> declinedBy,
            String action,
            List<StepInput> inputs,
            String advice) {}

    /** @param variable the repository's variable that holds it, with {@code %s} where each job has one of its own */
    public record StepInput(String name, String variable, String use) {}

    public static CiProfile of(String template, String... copiedFields) {
        return new CiProfile(template, List.of(copiedFields), "", Optional.empty());
    }

    public CiProfile withAdvice(String text) {
        return new CiProfile(template, copiedFields, text, federation);
    }

    public CiProfile withFederation(Federation offered) {
        return new CiProfile(template, copiedFields, advice, Optional.of(offered));
    }

    /** The same profile, but signing in by federation. */
    public CiProfile federated() {
        return federation
                .map(offered -> new CiProfile(offered.template(), copiedFields, offered.advice(), federation))
                .orElse(this);
    }
}
