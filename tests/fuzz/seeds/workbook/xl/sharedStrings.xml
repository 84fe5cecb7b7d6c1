<sst><si><t>tag</t></si><si><r><t>da</t></r><r><t>te</t></r></si></sst>
