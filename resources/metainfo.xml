<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>invalid.cgnsview.cgnsview</id>
  <name>cgnsview</name>
  <summary>Edit CGNS files and debug their meshes</summary>
  <description>
    <p>
      Open a CGNS file, HDF5 or ADF, in a tree that is linked to a 3D view. Each node is checked against the
      standard, and can be edited with undo.
    </p>
    <p>
      It finds inverted cells, high-order nodes in the wrong order, interfaces that do not match and wrong
      overset donors. It shows each error in 3D, and fixes the error where the correction is certain.
    </p>
  </description>
  <launchable type="desktop-id">cgnsview.desktop</launchable>
  <provides>
    <binary>cgns-view</binary>
    <mediatype>application/x-cgns</mediatype>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="@VERSION@" date="@DATE@"/>
  </releases>
</component>
