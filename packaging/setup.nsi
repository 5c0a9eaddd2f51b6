; Installs for one user, without administrator's rights. windows.py defines VERSION, FOLDER, ICON and TARGET.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
Name "cgnsview ${VERSION}"
OutFile "${TARGET}"

!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh

!define CLASSES "Software\Classes"
!define FILE_TYPE "cgnsview.File"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\cgnsview"
; This folder is on every user's PATH, which NSIS could not edit without cutting a long one short.
!define COMMAND "$LOCALAPPDATA\Microsoft\WindowsApps\cgns-view.cmd"
; The folder is fixed: the command finds it by name, and uninstalling cannot delete unrelated files.
!define PLACE "Programs\cgnsview"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\cgnsview.exe"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be opened for writing.
!macro RequireClosed PROGRAM
  ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL "cgnsview is running. Close it first." /SD IDCANCEL IDCANCEL`
      Abort
    ${EndIf}
  ${Loop}
!macroend

!macro RemoveProgram
  StrCpy $INSTDIR "$LOCALAPPDATA\${PLACE}"
  !insertmacro RequireClosed cgnsview.exe
  !insertmacro RequireClosed cgns-view.exe
  RMDir /r "$INSTDIR\_internal"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "cgnsview needs 64-bit Windows." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  ; An older version's libraries must not mix with ours.
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\cgnsview.lnk" "$INSTDIR\cgnsview.exe"

  CreateDirectory "$LOCALAPPDATA\Microsoft\WindowsApps"
  FileOpen $0 "${COMMAND}" w
  FileWrite $0 '@"%LOCALAPPDATA%\${PLACE}\cgns-view.exe" %*$\r$\n'
  FileClose $0

  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}" "" "CGNS file"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\DefaultIcon" "" "$INSTDIR\cgnsview.exe,0"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\shell\open\command" "" '"$INSTDIR\cgnsview.exe" "%1"'
  WriteRegStr HKCU "${CLASSES}\.cgns" "" "${FILE_TYPE}"
  WriteRegStr HKCU "${CLASSES}\.cgns\OpenWithProgids" "${FILE_TYPE}" ""
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${LISTING}" DisplayName cgnsview
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "$INSTDIR\cgnsview.exe"
  WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\cgnsview.exe"
  Delete "$INSTDIR\cgns-view.exe"
  Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\cgnsview.lnk"
  Delete "${COMMAND}"

  ReadRegStr $0 HKCU "${CLASSES}\.cgns" ""
  ${If} $0 == "${FILE_TYPE}"
    DeleteRegValue HKCU "${CLASSES}\.cgns" ""
  ${EndIf}
  DeleteRegValue HKCU "${CLASSES}\.cgns\OpenWithProgids" "${FILE_TYPE}"
  DeleteRegKey HKCU "${CLASSES}\${FILE_TYPE}"
  DeleteRegKey HKCU "${LISTING}"
  !insertmacro AnnounceFileTypes
SectionEnd
