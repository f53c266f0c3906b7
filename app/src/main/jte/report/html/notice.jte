@import dev.dbtdiff.gate.verdict.Notice
@param Notice notice
@param Links links = null
<div class="note ${Tone.of(notice.level())}">
  <b>${PageFormats.capitalized(notice.level())}:</b> @template.report.html.sentence(text = notice.message(), links = links)
  @if(notice.detail() != null)
    <pre>${notice.detail()}</pre>
  @endif
</div>
