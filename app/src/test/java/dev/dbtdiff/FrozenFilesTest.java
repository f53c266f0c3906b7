package dev.dbtdiff;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** These files are what a release wrote or offered. If a test of one fails, the product is what needs mending. */
class FrozenFilesTest {
    @ParameterizedTest
    @CsvSource(textBlock = """
            main/resources/dev/dbtdiff/store/V1__tables.sql, 846522962d47815395a31e7f384cd101287242b80cae3aa2ed572e546ee116ac
            test/resources/released/0.1.0.txt, e7a49cea3c59963c563e243fb2a6b8f3de30fb082b38d5cd378b30967d9ec8fc
            test/resources/stored/0.1.0.db.gz, a9a7ed72c8734f6bf41c64b8c7eb980a48035e0079355ac07c57a63ef6954f13
            test/resources/stored/decisions/0.1.0.db.gz, 61c1daefca498235fff6e6501eefc56eb26477bef00869938f46163e9afcdfb5
            main/resources/dev/dbtdiff/store/V2__one_queue.sql, 5e4f4112f8123ecfc579a349497d5e27683efa10fb6f3ebc4e14545bd625ebc3
            main/resources/dev/dbtdiff/store/V3__choice_of_production.sql, b2879c8cb68553ef60a99fa65c21f2620c8c6c6e99cd1cb4ec90fa38e3501920
            test/resources/stored/migration-3.db.gz, f0390edd4cc5999a564bf9ace60922609b9fb42c212679de95b4484a90c8c340
            test/resources/stored/decisions/migration-3.db.gz, c37ee11d0f2c92670c199505dae2b68c1a721543b1cebcdf8270d89368cbba17
            test/resources/released/64d26d8.txt, 2b3aefe292fec019817c830bf541d0529563cd85b4ae5183202f9b1e9ddb4784
            test/resources/stored/64d26d8.db.gz, 10e81d606ed51c3da95d08dc0de2941656cec9e1e02df80f0ba612d47b57b52a
            test/resources/stored/decisions/64d26d8.db.gz, 64d4f84d7c2ed61570aaff35d84283f97f6cf50371e8c5e4acf3dbc829b1e1fc
            test/resources/released/f1279b2.txt, f5f44bcb679f561477d72fed05b9e49abe3035bfc258b01c04fd9e5cc1a3cd17
            test/resources/stored/decisions/f1279b2.db.gz, 6ac7618b49b2b26a4caeb5f62b3f11221c23c3bcac0f2df0a4454d50a7127a51
            test/resources/stored/f1279b2.db.gz, 2d88bf033f76f06c783ceb25979bc3251a861d926ccab8ca9f94c033eb3cf94e
            """)
    void isAsItWasReleased(String file, String sha256) throws Exception {
        byte[] bytes = Files.readAllBytes(Path.of(System.getProperty("project.root"), "app/src", file));

        assertThat(HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes)))
                .isEqualTo(sha256);
    }
}
