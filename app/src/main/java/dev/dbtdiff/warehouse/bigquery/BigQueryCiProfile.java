package dev.dbtdiff.warehouse.bigquery;

import dev.dbtdiff.warehouse.CiProfile;
import java.util.List;

/** How a CI job signs in to BigQuery. Newer Google organizations forbid service account keys by default. */
final class BigQueryCiProfile {
    private static final String WITH_A_KEY = """
            project:
            method: service-account-json
            keyfile_json:
              type: service_account
              client_email:
              private_key:
              token_uri: https://oauth2.googleapis.com/token
            """;

    /** The action writes a credential file, with which Google's clients fetch a new token whenever they need one. */
    private static final CiProfile.Federation FEDERATION = new CiProfile.Federation(
            "{project: , method: oauth}",
            target -> "oauth".equals(target.get("method")),
            target -> String.valueOf(target.get("method")).startsWith("service-account"),
            "google-github-actions/auth@v3",
            List.of(
                    new CiProfile.StepInput(
                            "workload_identity_provider",
                            "GCP_WORKLOAD_IDENTITY_PROVIDER",
                            "the provider's full name, which starts with projects/"),
                    new CiProfile.StepInput(
                            "service_account",
                            "GCP_%s_SERVICE_ACCOUNT",
                            "the email address of the job's service account")),
            "The workflows sign in to Google Cloud by workload identity federation, with no key. Create a provider that"
                    + " trusts only this repository, and let it act as each service account: production's only from the"
                    + " default branch. The manual's page \"Choose a set-up\" has the commands.");

    static final CiProfile PROFILE = CiProfile.of(
                    WITH_A_KEY, "project|database", "location", "execution_project", "maximum_bytes_billed")
            .withAdvice(
                    "The `client_email` and `private_key` secrets are fields of a service account's JSON key. If your"
                            + " organization forbids keys, give your own target `method: oauth` before you run init, and it sets"
                            + " up workload identity federation.")
            .withFederation(FEDERATION);

    private BigQueryCiProfile() {}
}
