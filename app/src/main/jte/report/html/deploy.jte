@import dev.dbtdiff.gate.verdict.Report
@import dev.dbtdiff.report.words.DeployWords
@import java.util.List
@param ReportView page
!{Report report = page.gate().report();}
!{List<String> lines = DeployWords.of(report);}
@if(!lines.isEmpty())
  <h2>After the merge</h2>
  <section class="card deploy">
    @for(String line : lines)<p>@template.report.html.sentence(text = line, links = page.links())</p>@endfor
    @if(report.refresh() != null)
      @template.report.html.copyable(text = report.refresh().command(), what = "the command")
    @endif
  </section>
@endif
