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

  <artifactId>app</artifactId>
  <description>The commands and the GitHub App.</description>

  <!-- The third-party ones are in the parent. -->
  <dependencies>
    <dependency>
      <groupId>dev.dbtdiff</groupId>
      <artifactId>manifest-parser</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.dbtdiff</groupId>
      <artifactId>diff-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.dbtdiff</groupId>
      <artifactId>sql-lineage</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.dbtdiff</groupId>
      <artifactId>diff-core</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>dbt-diff</finalName>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <directory>../examples/shop/demo</directory>
        <targetPath>demo</targetPath>
      </resource>
      <resource>
        <directory>../examples/shop/pull-request</directory>
        <targetPath>demo/pull-request</targetPath>
      </resource>
      <!-- What init writes. -->
      <resource>
        <directory>../deploy</directory>
        <targetPath>deploy</targetPath>
        <includes>
          <include>dbt-diff.yml</include>
          <include>macros/*</include>
          <include>workflows/*</include>
        </includes>
      </resource>
    </resources>
    <plugins>
      <!-- The other modules' tests share the machine with lint, and so keep to one JVM. -->
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <forkCount>2</forkCount>
        </configuration>
      </plugin>
      <plugin>
        <groupId>gg.jte</groupId>
        <artifactId>jte-maven-plugin</artifactId>
        <version>${jte.version}</version>
        <configuration>
          <!-- Each template is compiled into the package that its folder names, beside the code that fills it. -->
          <sourceDirectory>${project.basedir}/src/main/jte</sourceDirectory>
          <packageName>dev.dbtdiff</packageName>
          <contentType>Html</contentType>
          <trimControlStructures>true</trimControlStructures>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>generate</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifestEntries>
              <!-- The Snowflake driver reads results through Arrow, which needs this. -->
              <Add-Opens>java.base/java.nio</Add-Opens>
            </manifestEntries>
          </archive>
        </configuration>
      </plugin>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
        <configuration>
          <mainClass>dev.dbtdiff.cli.Main</mainClass>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>interop</id>
      <dependencies>
        <dependency>
          <groupId>com.microsoft.playwright</groupId>
          <artifactId>driver-bundle</artifactId>
          <version>${playwright.version}</version>
          <scope>test</scope>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
