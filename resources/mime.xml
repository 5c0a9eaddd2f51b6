<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-cgns">
    <comment>CGNS file</comment>
    <acronym>CGNS</acronym>
    <expanded-acronym>CFD General Notation System</expanded-acronym>
    <icon name="cgnsview"/>
    <glob pattern="*.cgns"/>
  </mime-type>
</mime-info>
