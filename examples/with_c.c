/* Cohen's kappa with its score interval from C, without the GIL. */
#include <ira.h>

static PyObject *kappa(PyObject *module, PyObject *args)
{
    double n11, n10, n01, n00, out[4];
    int status;
    if (!PyArg_ParseTuple(args, "dddd", &n11, &n10, &n01, &n00))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    status = ira_score_interval(IRA_COHEN_KAPPA, n11, n10, n01, n00, 0.95, out);
    Py_END_ALLOW_THREADS
    if (status < 0)
        return PyErr_Format(PyExc_ValueError, "these are not the counts of a table");
    return Py_BuildValue("dddd", out[0], out[1], out[2], out[3]);
}

static PyMethodDef methods[] = {{"kappa", kappa, METH_VARARGS, "Estimate, se, low and high."}, {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "with_c", NULL, -1, methods};

PyMODINIT_FUNC PyInit_with_c(void)
{
    return ira_import() < 0 ? NULL : PyModule_Create(&definition);
}
