package dev.dbtdiff.server.web;

import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.ArtifactSide;

/** A way to prove the right to upload. Every bean of this type is asked in turn, and one yes is enough. */
public interface UploadAuthenticator {

    /**
     * @param bearer never empty
     * @throws Refusal if the token is clearly of this kind but is not accepted, with the reason
     */
    boolean allows(ProjectSettings project, ArtifactSide side, String commit, String bearer);
}
