<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]d/m"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>
