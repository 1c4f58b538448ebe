<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- By content, because .ron belongs to many programs. -->
  <mime-type type="application/x-tagscope">
    <comment>Tagscope dump or design</comment>
    <sub-class-of type="text/plain"/>
    <magic>
      <match type="string" offset="0:200" value="Dump(\n    version:"/>
      <match type="string" offset="0:200" value="Design(\n    version:"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-ndef">
    <comment>NDEF message</comment>
    <glob pattern="*.ndef"/>
  </mime-type>
  <mime-type type="application/x-flipper-nfc">
    <comment>Flipper Zero NFC dump</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.nfc"/>
  </mime-type>
  <mime-type type="application/x-mifare-dump">
    <comment>MIFARE Classic dump</comment>
    <glob pattern="*.mct"/>
    <glob pattern="*.mfd"/>
  </mime-type>
</mime-info>
