<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>app.tagscope.Tagscope</id>
  <name>Tagscope</name>
  <summary>Inspect, repair, design and write NFC tags</summary>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT OR Apache-2.0</project_license>
  <description>
    <p>
      Tagscope shows the memory of an NFC tag as hex beside a decoded tree, says why a phone would ignore it, and
      writes one tag or a stack of them through a PC/SC reader.
    </p>
  </description>
  <launchable type="desktop-id">tagscope.desktop</launchable>
  <provides>
    <binary>tagscope</binary>
    <binary>tagscope-cli</binary>
  </provides>
  <content_rating type="oars-1.1"/>
</component>
