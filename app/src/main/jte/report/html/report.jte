@import dev.dbtdiff.gate.verdict.*
@import dev.dbtdiff.gate.verdict.Words
@import dev.dbtdiff.report.Finding
@import dev.dbtdiff.report.words.BillWords
@import java.util.List
@param ReportView page
!{Report report = page.gate().report();}
!{List<Impact.Exposure> exposures = report.impact().exposures();}
!{int named = Math.min(4, exposures.size());}
!{List<ReportView.ModelTotal> totals = page.leadingTotals();}
@template.report.html.shell(title = page.title(), content = @`
<header class="masthead row">
  <span><b>dbt-diff</b> <span class="soft">${page.context().subject()}</span></span>
  @if(report.dbt() != null)
    <span class="soft">dbt ${report.dbt().version()} on ${report.dbt().adapter()}</span>
  @endif
</header>
<main>
  @if(page.context().served() != null)
    @template.report.html.served(served = page.context().served())
  @endif
  <section class="card verdict ${page.context().isOutdated() ? Tone.PLAIN : Tone.of(page.gate().verdict())}">
    <h1>${page.headline()}</h1>
    @if(page.hasSummary())
      <div>
        @for(Notice notice : page.notices())
          @template.report.html.notice(notice = notice, links = page.links())
        @endfor
        @if(!page.findings().isEmpty())
          <ul class="findings">
            @for(Finding finding : page.findings())
              <li>@template.report.html.sentence(text = finding.before(), links = page.links())<b>${finding.stressed()}</b>@template.report.html.sentence(text = finding.after(), links = page.links())@for(String line : finding.supportingLines()) <span class="trail">@template.report.html.sentence(text = line, links = page.links())</span>@endfor</li>
            @endfor
          </ul>
        @endif
        @for(Impact.Exposure exposure : exposures.subList(0, named))@template.report.html.exposure(exposure = exposure)@endfor
        @if(exposures.size() > named)
          <details>
            <summary>Reaches ${Words.count(exposures.size() - named, "more exposure")}</summary>
            @for(Impact.Exposure exposure : exposures.subList(named, exposures.size()))@template.report.html.exposure(exposure = exposure)@endfor
          </details>
        @endif
        @for(String sentence : page.unaffectedSummary())
          <p>@template.report.html.sentence(text = sentence, links = page.links())</p>
        @endfor
        @for(Decision decision : page.gate().inForce())
          <p class="note pass">
            <b>${decision.kind() == Decision.Kind.APPROVE ? "Approved" : "Overridden"}</b>
            by ${decision.user()} on ${PageFormats.time(decision.at())} at <code>${PageFormats.commit(decision.commit())}</code>@if(decision.reason() != null): ${decision.reason()}@endif
          </p>
        @endfor
      </div>
    @endif
  </section>

  @if(!totals.isEmpty())
    <h2>How far the numbers move</h2>
    <div class="totals">@for(ReportView.ModelTotal each : totals)@template.report.html.total(total = each.total(), model = each.model())@endfor</div>
  @endif
  @template.report.html.deploy(page = page)
  @if(!report.models().isEmpty())
    @template.report.html.models(page = page)
  @endif
  @template.report.html.impact(page = page)
  @if(page.context().runs().size() > 1)
    @template.report.html.runs(runs = page.context().runs())
  @endif
</main>
@if(report.elapsedMs() > 0)
  <footer>Took ${Words.elapsed(report.elapsedMs())}.@if(report.bill() != null) ${BillWords.sentence(report.bill(), Integer.MAX_VALUE).replace(String.valueOf((char) 96), "")}@endif</footer>
@endif
`)
