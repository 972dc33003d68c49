Attribute VB_Name = "StatuaryRuntime"
' Carries a call from a cell to Python and back. Written by `statuary excel setup`: changes here will be lost.
Option Explicit
Option Private Module

Private Const StatuaryErrorMark As String = "{error_mark}"
Private Const StatuaryIneligibleMark As String = "{ineligible_mark}"
Private Const StatuaryPauseSeconds As Long = 5

Private statuaryPython As Object
Private statuaryFault As String
Private statuaryFaultTime As Double

' An argument as plain values. A range sent whole would cost Python several calls back to Excel.
Function StatuaryCells(Optional given As Variant) As Variant
    If IsMissing(given) Then
        StatuaryCells = Empty
    ElseIf TypeName(given) = "Range" Then
        StatuaryCells = StatuaryValues(given)
    Else
        StatuaryCells = given
    End If
End Function

' Value tells a date from a number, but rounds a cell formatted as currency to four places. Value2 does neither.
Private Function StatuaryValues(area As Variant) As Variant
    Dim typed As Variant, exact As Variant, down As Long, across As Long
    typed = area.Value
    If area.Areas.Count > 1 Then
        typed = "#REF!" ' Value holds the first area alone
    ElseIf IsArray(typed) Then
        For down = LBound(typed, 1) To UBound(typed, 1)
            For across = LBound(typed, 2) To UBound(typed, 2)
                If VarType(typed(down, across)) = vbCurrency Then
                    If Not IsArray(exact) Then exact = area.Value2
                    typed(down, across) = exact(down, across)
                End If
            Next across
        Next down
    ElseIf VarType(typed) = vbCurrency Then
        typed = area.Value2
    End If
    StatuaryValues = typed
End Function

' The request holds the function's name or the rule's id, the inputs' names, the date system, then the arguments.
Function StatuaryAnswer(request As Variant) As Variant
    Dim reply As Variant, answered As Boolean
    request(2) = StatuaryCountsFrom1904()
    ' After a failure, wait: or each of a thousand cells would try to start Python again.
    If statuaryFault = "" Or Abs(Timer - statuaryFaultTime) > StatuaryPauseSeconds Then
        answered = StatuaryAsked(request, reply)
        If Not answered Then answered = StatuaryAsked(request, reply) ' Python may have been closed
    End If
    If answered Then
        StatuaryAnswer = StatuaryWithErrors(reply)
    ElseIf request(0) = "STATUARY_WHY" Then
        StatuaryAnswer = "Error: Python did not answer. Run `statuary excel doctor`. " & Right(statuaryFault, 190)
    Else
        StatuaryAnswer = CVErr(2000) ' #NULL!
    End If
End Function

Private Function StatuaryAsked(request As Variant, reply As Variant) As Boolean
    On Error GoTo unanswered
    ' Kept between calls, as xlwings reads its settings file a dozen times to find Python.
    If statuaryPython Is Nothing Then Set statuaryPython = XLPy()
    reply = statuaryPython.CallUDF("statuary_excel.worksheet.bridge", "answer", Array(request))
    statuaryFault = ""
    StatuaryAsked = True
    Exit Function
unanswered:
    statuaryFault = "(" & Err.Description & ")"
    statuaryFaultTime = Timer
    Set statuaryPython = Nothing
End Function

Private Function StatuaryCountsFrom1904() As Boolean
    On Error Resume Next ' a macro that calls a function is no cell
    StatuaryCountsFrom1904 = ActiveWorkbook.Date1904
    StatuaryCountsFrom1904 = Application.Caller.Worksheet.Parent.Date1904
End Function

Private Function StatuaryWithErrors(ByVal reply As Variant) As Variant
    Dim down As Long, across As Long
    If Not IsArray(reply) Then
        reply = StatuaryOrError(reply)
    ElseIf StatuaryHasRows(reply) Then
        For down = LBound(reply, 1) To UBound(reply, 1)
            For across = LBound(reply, 2) To UBound(reply, 2)
                reply(down, across) = StatuaryOrError(reply(down, across))
            Next across
        Next down
    Else
        For across = LBound(reply) To UBound(reply)
            reply(across) = StatuaryOrError(reply(across))
        Next across
    End If
    StatuaryWithErrors = reply
End Function

Private Function StatuaryHasRows(reply As Variant) As Boolean
    On Error Resume Next
    StatuaryHasRows = UBound(reply, 2) >= LBound(reply, 2)
End Function

Private Function StatuaryOrError(ByVal one As Variant) As Variant
    StatuaryOrError = one
    If VarType(one) <> vbString Then Exit Function
    If InStr(one, StatuaryIneligibleMark) = 1 Then StatuaryOrError = CVErr(2042) ' #N/A
    If InStr(one, StatuaryErrorMark) = 1 Then StatuaryOrError = CVErr(2015) ' #VALUE!
End Function

' Excel keeps no help for a function's arguments in a file, so it is given again at each opening.
Sub StatuaryGiveHelp()
    Dim wasAddin As Boolean, wasSaved As Boolean
    On Error Resume Next ' the functions work without their help
    wasAddin = ThisWorkbook.IsAddin
    wasSaved = ThisWorkbook.Saved
    If wasAddin Then ThisWorkbook.IsAddin = False ' Excel refuses help for a hidden workbook
    StatuaryDescribeAll
    If wasAddin Then ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = wasSaved
End Sub

Sub StatuaryDescribe(ByVal functionName As String, ByVal summary As String, argumentHelp As Variant)
    Dim fullName As String
    On Error Resume Next
    fullName = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
    Application.MacroOptions Macro:=fullName, Description:=summary, Category:="{category}"
    If IsArray(argumentHelp) Then Application.MacroOptions Macro:=fullName, Description:=summary, _
        Category:="{category}", ArgumentDescriptions:=argumentHelp
End Sub
