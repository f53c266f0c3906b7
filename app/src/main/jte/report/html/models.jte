@import dev.dbtdiff.gate.verdict.*
@import dev.dbtdiff.report.CauseWords
@import dev.dbtdiff.report.words.SafeText
@import java.util.List
@param ReportView page
!{List<ModelView> unaffected = page.unaffected();}
!{List<ItemGroup<RootCause>> causes = page.causesWithoutCard();}
<div class="row heading">
  <h2>Models</h2>
  <input id="search" type="search" placeholder="Find a model or column" aria-label="Find a model or column" autocomplete="off" hidden>
</div>
<output id="matches" class="soft" for="search"></output>
<div id="found" class="card" hidden></div>
<div class="card list">
  @for(ItemGroup<ModelView> group : page.affected())
    !{ModelView first = group.first();}
    @if(group.isCollapsed())
      <details class="run">
        <summary>
          <span class="who"><b>${Words.count(group.items().size(), "model")} alike</b> <span class="badge ${first.tone()}">${first.result()}</span></span>
          <span class="gist"><code>${first.name()}</code> and ${Words.number(group.items().size() - 1)} more <span class="why">@template.report.html.sentence(text = first.why())</span></span>
          <span class="moves">@for(Total total : first.totals().stream().filter(Total::moves).limit(1).toList())<span><code title="${total.name()}">${SafeText.visible(total.name())}</code> <b>${ModelView.range(group.items(), total.name())}</b></span>@endfor</span>
        </summary>
        @for(ModelView model : group.items())@template.report.html.model(page = page, model = model)@endfor
      </details>
    @else
      @template.report.html.model(page = page, model = first)
    @endif
  @endfor
  @if(!unaffected.isEmpty())
    <details class="run">
      <summary><span class="who"><b>${Words.count(unaffected.size(), "model")} not affected</b></span></summary>
      @for(ModelView model : unaffected)@template.report.html.model(page = page, model = model)@endfor
    </details>
  @endif
</div>
@if(!causes.isEmpty())
  <section class="causes">
    <h2>Edits, each by itself</h2>
    <div class="card list">
      @for(ItemGroup<RootCause> group : causes)
        @if(group.isCollapsed())
          <details class="run">
            <summary>
              <span class="who"><b>${Words.count(group.items().size(), "model")} alike</b></span>
              <span class="gist">@template.report.html.sentence(text = CauseWords.change(group.first().cause()))</span>
            </summary>
            @for(RootCause cause : group.items())@template.report.html.cause(page = page, cause = cause)@endfor
          </details>
        @else
          @template.report.html.cause(page = page, cause = group.first())
        @endif
      @endfor
    </div>
  </section>
@endif
