@import dev.dbtdiff.gate.verdict.Total
@import dev.dbtdiff.gate.verdict.Words
@import dev.dbtdiff.report.words.TotalWords
@import java.util.List
@param List<Total> totals
@param int charts
!{int open = Math.min(totals.size(), Math.min(3, charts));}
!{int drawn = Math.min(totals.size(), charts);}
@if(!totals.isEmpty())
  <h4>Totals</h4>
  <div class="totals">@for(Total total : totals.subList(0, open))@template.report.html.total(total = total)@endfor</div>
  @if(totals.size() > open)
    <details>
      <summary>${Words.count(totals.size() - open, "more total")}</summary>
      <div class="totals">@for(Total total : totals.subList(open, drawn))@template.report.html.total(total = total)@endfor</div>
      @if(totals.size() > drawn)
        <p class="soft">To keep the page small, these are not drawn:</p>
        <ul class="findings">@for(Total total : totals.subList(drawn, totals.size()))<li>@template.report.html.sentence(text = TotalWords.sentence(total)).</li>@endfor</ul>
      @endif
    </details>
  @endif
@endif
