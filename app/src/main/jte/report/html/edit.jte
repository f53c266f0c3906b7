@import dev.dbtdiff.gate.verdict.CodeEdit
@import dev.dbtdiff.report.Edits
@import dev.dbtdiff.report.ExpressionDiff
@import dev.dbtdiff.report.words.SafeText
@param CodeEdit edit
!{ExpressionDiff sql = ExpressionDiff.of(edit);}
<div class="edit">
  <p>@template.report.html.sentence(text = Edits.place(edit))</p>
  <div>
    <span class="soft">Before</span>
    <pre>@if(edit.before() == null)<span class="token">not there</span>@else${SafeText.visible(sql.start())}<del>${SafeText.visible(sql.before())}</del>${SafeText.visible(sql.end())}@endif</pre>
  </div>
  <div>
    <span class="soft">After</span>
    <pre>@if(edit.after() == null)<span class="token">removed</span>@else${SafeText.visible(sql.start())}<ins>${SafeText.visible(sql.after())}</ins>${SafeText.visible(sql.end())}@endif</pre>
  </div>
</div>
