@import dev.dbtdiff.gate.verdict.CodeEdit
@import dev.dbtdiff.gate.verdict.Words
@import java.util.List
@param List<CodeEdit> edits
@param int leftOut
!{int open = Math.min(3, edits.size());}
@if(!edits.isEmpty())
  <h4>${edits.size() == 1 ? "The edit" : "The edits"}</h4>
  @for(CodeEdit edit : edits.subList(0, open))@template.report.html.edit(edit = edit)@endfor
  @if(edits.size() > open)
    <details>
      <summary>${Words.count(edits.size() - open + leftOut, "more edit")}</summary>
      @for(CodeEdit edit : edits.subList(open, edits.size()))@template.report.html.edit(edit = edit)@endfor
      @if(leftOut > 0)<p class="soft">To keep the page small, ${Words.count(leftOut, "edit")} ${leftOut == 1 ? "is" : "are"} not shown.</p>@endif
    </details>
  @endif
@endif
