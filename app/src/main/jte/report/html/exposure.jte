@import dev.dbtdiff.gate.verdict.Impact
@import dev.dbtdiff.report.words.SafeText
@param Impact.Exposure exposure
<p>Reaches <a href="${SafeText.webAddress(exposure.url()).orElse(null)}"><b>${exposure.label()}</b></a> <span class="soft">(${exposure.type()}@if(exposure.owner() != null), owner: ${exposure.owner()}@endif)</span></p>
