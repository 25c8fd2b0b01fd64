from prudens.report.view import View

VIEW = View()
