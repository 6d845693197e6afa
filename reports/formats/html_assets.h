/* The fixed parts of index.html. */
#ifndef REPORTS_FORMATS_HTML_ASSETS_H
#define REPORTS_FORMATS_HTML_ASSETS_H

extern const char cv_html_style[];

/* Shows the form #filter, and hides the rows of #checks that do not fit it. */
extern const char cv_html_script[];

#endif
