<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.dbtdiff</groupId>
    <artifactId>app-libraries</artifactId>
    <version>0.1.0</version>
    <relativePath>../app-libraries</relativePath>
  </parent>

  <!--
    Error Prone uses one core for minutes. This module depends on no other, so Maven runs it beside the tests, and
    nothing waits for it. It loads the linters twice in all, where each module would load them twice.
  -->
  <artifactId>lint</artifactId>
  <packaging>pom</packaging>
  <description>Compiles every module's sources again, with Error Prone and NullAway. Nothing uses the classes.</description>

  <properties>
    <!-- Each module runs its own. -->
    <skipITs>true</skipITs>
  </properties>

  <!-- What the other modules compile against, and app does not. -->
  <dependencies>
    <dependency>
      <groupId>com.github.jsqlparser</groupId>
      <artifactId>jsqlparser</artifactId>
      <version>${jsqlparser.version}</version>
    </dependency>
    <dependency>
      <groupId>com.google.cloud</groupId>
      <artifactId>google-cloud-bigquery</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.zetasql</groupId>
      <artifactId>zetasql-client</artifactId>
      <version>${zetasql.version}</version>
      <scope>test</scope>
      <!-- It clashes with the full protobuf runtime, which ZetaSQL needs. -->
      <exclusions>
        <exclusion>
          <groupId>com.google.protobuf</groupId>
          <artifactId>protobuf-javalite</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <failOnWarning>true</failOnWarning>
          <annotationProcessorPaths>
            <path>
              <groupId>com.google.errorprone</groupId>
              <artifactId>error_prone_core</artifactId>
              <version>${error-prone.version}</version>
            </path>
            <path>
              <groupId>com.uber.nullaway</groupId>
              <artifactId>nullaway</artifactId>
              <version>${nullaway.version}</version>
            </path>
          </annotationProcessorPaths>
        </configuration>
        <executions>
          <execution>
            <id>main</id>
            <goals>
              <goal>compile</goal>
            </goals>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/../manifest-parser/src/main/java</root>
                <root>${project.basedir}/../diff-core/src/main/java</root>
                <root>${project.basedir}/../sql-lineage/src/main/java</root>
                <root>${project.basedir}/../app/src/main/java</root>
              </compileSourceRoots>
              <compilerArgs>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>-Xplugin:ErrorProne -Xep:MissingSummary:OFF -XepOpt:NullAway:AnnotatedPackages=dev.dbtdiff -Xep:NullAway:ERROR</arg>
              </compilerArgs>
            </configuration>
          </execution>
          <execution>
            <id>test</id>
            <goals>
              <goal>testCompile</goal>
            </goals>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/../manifest-parser/src/test/java</root>
                <root>${project.basedir}/../diff-core/src/test/java</root>
                <root>${project.basedir}/../sql-lineage/src/test/java</root>
                <root>${project.basedir}/../app/src/test/java</root>
              </compileSourceRoots>
              <compilerArgs>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>-Xplugin:ErrorProne -Xep:MissingSummary:OFF -XepOpt:NullAway:AnnotatedPackages=dev.dbtdiff -Xep:NullAway:OFF</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
