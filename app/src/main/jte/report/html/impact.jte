@import dev.dbtdiff.gate.verdict.CodeEdit
@import dev.dbtdiff.gate.verdict.Words
@import java.util.List
@param ReportView page
!{List<String> undiffed = page.causeIndex().undiffed();}
!{List<PathStep> starts = page.starts();}
!{int open = starts.size() <= 8 ? starts.size() : 6;}
@if(page.hasGraph() || !page.causeIndex().undiffed().isEmpty())
  <h2>Lineage</h2>
@endif
@if(page.hasGraph())
  !{GraphJson json = new GraphJson(page);}
  <noscript><p>The graph and the columns' paths are drawn by the page's script, which is turned off.</p></noscript>
  @if(!starts.isEmpty())
    <div class="choices">
      <span class="soft">Follow a change:</span>
      @for(PathStep step : starts.subList(0, open))<a href="#${step.anchor()}">${page.graph().title(step)}</a> @endfor
      @if(starts.size() > open)
        <details>
          <summary>${Words.number(starts.size() - open)} more</summary>
          <div class="choices">@for(PathStep step : starts.subList(open, starts.size()))<a href="#${step.anchor()}">${page.graph().title(step)}</a> @endfor</div>
        </details>
      @endif
    </div>
  @endif
  <div id="lineage" class="card" data-graph="${json.text()}" hidden></div>
  <template id="edits">@for(CodeEdit edit : json.edits())@template.report.html.edit(edit = edit)@endfor</template>
  @template.report.html.path()
@endif
@if(!page.causeIndex().undiffed().isEmpty())
  <details>
    <summary>Downstream, but not compared (${Words.number(page.causeIndex().undiffed().size())})</summary>
    <p>@for(String name : page.causeIndex().undiffed())<code>${name}</code> @endfor</p>
  </details>
@endif
