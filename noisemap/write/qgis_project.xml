<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
{# Written as QGIS 3.22 does, which later versions read too. The layout is an A4 in landscape, in millimetres. #}
{% macro system() %}
<spatialrefsys><wkt>{{ crs.to_wkt() }}</wkt><authid>{{ (crs.to_authority() or ()) | join(":") }}</authid></spatialrefsys>
{% endmacro %}
{% macro corners(box) %}xmin="{{ box[0] }}" ymin="{{ box[1] }}" xmax="{{ box[2] }}" ymax="{{ box[3] }}"{% endmacro %}
{% macro item(number, type, x, y, width, height) -%}
type="{{ type }}" uuid="{{ uuid(number) }}" zValue="{{ number }}" visibility="1" position="{{ x }},{{ y }},mm" size="{{ width }},{{ height }},mm"
{%- endmacro %}
{% macro font(size, weight=50) %}description="Arial,{{ size }},-1,5,{{ weight }},0,0,0,0,0"{% endmacro %}
{% macro label(number, text, y, height, size, weight=50, width=277) %}
<LayoutItem {{ item(number, 65641, 10, y, width, height) }} labelText="{{ text }}" htmlState="0" halign="1" valign="32" marginX="0" marginY="0" background="false">
<LabelFont {{ font(size, weight) }}/><FontColor red="38" green="41" blue="46" alpha="255"/>
</LayoutItem>
{% endmacro %}
<qgis version="3.22.0" projectname="{{ title }}">
<title>{{ title }}</title>
<projectCrs>{{ system() }}</projectCrs>
<layer-tree-group>
{% for group in groups %}
<layer-tree-group name="{{ group.title }}" checked="Qt::Checked" expanded="{{ group.is_open | int }}">
{% for layer in group.layers %}
<layer-tree-layer id="{{ layer.id }}" name="{{ layer.title }}" source="{{ layer.source }}" providerKey="{{ layer.provider }}" checked="Qt::{{ 'Checked' if layer.is_on else 'Unchecked' }}" expanded="{{ layer.is_on | int }}">
{% if layer.id == "noisemap_back" %}
{# Keeps its colour bands out of the legend. #}
<customproperties><Option type="Map"><Option name="legend/node-order" value="empty" type="QString"/></Option></customproperties>
{% endif %}
</layer-tree-layer>
{% endfor %}
</layer-tree-group>
{% endfor %}
</layer-tree-group>
<mapcanvas name="theMapCanvas">
<units>meters</units>
<extent><xmin>{{ view[0] }}</xmin><ymin>{{ view[1] }}</ymin><xmax>{{ view[2] }}</xmax><ymax>{{ view[3] }}</ymax></extent>
<rotation>0</rotation>
<destinationsrs>{{ system() }}</destinationsrs>
</mapcanvas>
<projectlayers>
{% for group in groups %}
{% for layer in group.layers %}
<maplayer type="{{ 'raster' if layer.provider == 'gdal' else 'vector' }}"{{ layer.style.attrib | xmlattr }}>
<id>{{ layer.id }}</id>
<datasource>{{ layer.source }}</datasource>
<layername>{{ layer.title }}</layername>
{% if not layer.wkt %}
<srs>{{ system() }}</srs>
{% else %}
<srs><spatialrefsys><wkt>{{ layer.wkt }}</wkt></spatialrefsys></srs>
{% endif %}
<provider encoding="UTF-8">{{ layer.provider }}</provider>
{% for element in layer.style %}
{{ markup(element) | safe }}
{% endfor %}
</maplayer>
{% endfor %}
{% endfor %}
</projectlayers>
<properties>
<Paths><Absolute type="bool">false</Absolute></Paths>
<SpatialRefSys><ProjectionsEnabled type="int">1</ProjectionsEnabled></SpatialRefSys>
<Measurement><DistanceUnits type="QString">meters</DistanceUnits><AreaUnits type="QString">m2</AreaUnits></Measurement>
<Measure><Ellipsoid type="QString">NONE</Ellipsoid></Measure>
</properties>
<Layouts>
<Layout name="{{ layout_name }}" units="mm" printResolution="300">
<PageCollection><LayoutItem {{ item(0, 65638, 0, 0, 297, 210) }}/></PageCollection>
<LayoutItem {{ item(1, 65639, 10, 27, frame[0], frame[1]) }} frame="true" outlineWidthM="0.2,mm" background="true" keepLayerSet="false">
<FrameColor red="93" green="99" blue="107" alpha="255"/><BackgroundColor red="255" green="255" blue="255" alpha="255"/>
<Extent {{ corners(printed) }}/>
</LayoutItem>
{{ label(2, labels[0], 9, 9, 16, 75) }}
{{ label(3, labels[1], 18, 8, 10) }}
{{ label(4, labels[2], 193, 10, 8, width=frame[0]) }}
<LayoutItem {{ item(5, 65642, 230, 25, 58, 140) }} map_uuid="{{ uuid(1) }}" legendFilterByMap="1" resizeToContents="1" boxSpace="2" symbolWidth="6" symbolHeight="3.5" columnCount="1" background="false" title="">
<styles>
<style name="group" marginTop="3"><styleFont {{ font(10, 75) }}/></style>
<style name="subgroup" marginTop="2"><styleFont {{ font(9) }}/></style>
<style name="symbol" marginTop="1.2"><styleFont {{ font(9) }}/></style>
<style name="symbolLabel" marginTop="1.2" marginLeft="2"><styleFont {{ font(9) }}/></style>
</styles>
</LayoutItem>
<LayoutItem {{ item(6, 65646, 231, 181, 55, 10) }} mapUuid="{{ uuid(1) }}" style="Single Box" unitType="meters" unitLabel="m" numSegments="2" numSegmentsLeft="0" numMapUnitsPerScaleBarUnit="1" numUnitsPerSegment="100" segmentSizeMode="1" minBarWidth="18" maxBarWidth="46" height="1.8" labelBarSpace="1.2" outlineWidth="0.2" background="false">
<text-style fontWeight="50" fontSize="8" fontSizeUnit="Point" textColor="38,41,46,255" textOpacity="1"/>
<fillColor red="38" green="41" blue="46" alpha="255"/><fillColor2 red="255" green="255" blue="255" alpha="255"/><strokeColor red="38" green="41" blue="46" alpha="255"/>
</LayoutItem>
<LayoutItem {{ item(7, 65640, 215, 30, 9, 11) }} mapUuid="{{ uuid(1) }}" file=":/images/north_arrows/layout_default_north_arrow.svg" mode="0" resizeMode="0" northMode="0" background="false"/>
</Layout>
</Layouts>
<ProjectViewSettings><DefaultViewExtent {{ corners(view) }}>{{ system() }}</DefaultViewExtent></ProjectViewSettings>
</qgis>
