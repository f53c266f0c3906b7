@param String kind
@param long part
@param long whole
<svg class="bar" aria-hidden="true"><rect class="${kind}" width="${PageFormats.width(part, whole)}" height="100%" rx="2"></rect></svg>
