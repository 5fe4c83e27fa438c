<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" indent="yes"/>
  <xsl:key name="shelves" match="book" use="@shelf"/>

  <xsl:template match="/catalogue">
    <html>
      <xsl:for-each select="book[generate-id() = generate-id(key('shelves', @shelf)[1])]">
        <xsl:sort select="@shelf"/>
        <h2><xsl:value-of select="concat(@shelf, ': ', sum(key('shelves', @shelf)/@price))"/></h2>
        <xsl:apply-templates select="key('shelves', @shelf)">
          <xsl:sort select="@price" data-type="number" order="descending"/>
        </xsl:apply-templates>
      </xsl:for-each>
    </html>
  </xsl:template>

  <xsl:template match="book">
    <p class="{substring('cheapdear', 1 + 5 * (@price > 4000), 5)}">
      <xsl:number value="position()" format="i. "/>
      <b><xsl:value-of select="translate(title, 'aeiou', 'AEIOU')"/></b>
      <xsl:value-of select="format-number(@price div 100, '#,##0.00')"/>
      <xsl:call-template name="reverse">
        <xsl:with-param name="words" select="concat(blurb, ' ')"/>
      </xsl:call-template>
    </p>
  </xsl:template>

  <xsl:template name="reverse">
    <xsl:param name="words"/>
    <xsl:if test="$words">
      <xsl:call-template name="reverse">
        <xsl:with-param name="words" select="substring-after($words, ' ')"/>
      </xsl:call-template>
      <i><xsl:value-of select="substring-before($words, ' ')"/></i>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
